"""The page of a what-if: what the change does, and the plans without it and with it."""

from ijsp._model import arguments
from ijsp._storage import files
from ijsp._storage.files import PathLike, format_for
from ijsp.page import content, document
from ijsp.page.content import Content
from ijsp.page.scale import Scale, numbers
from ijsp.planning.comparison import WhatIf


def write_what_if(answer: WhatIf, path: PathLike) -> None:
    """Saves a what-if as a page, atomically. It needs the extra ``page``.

    Parameters
    ----------
    answer
        A result of `ijsp.planning.what_if`.
    path
        The file to write. Its name ends in ``.html``.
    """
    arguments.instance_of("answer", answer, WhatIf)
    format_for(path, None, {".html": "html"})
    document.check_possible()
    files.write_atomically(path, document.render(_content(answer)))


def _content(answer: WhatIf) -> Content:
    shop, columns = answer.before.instance, answer._numbers
    plans = {"the plan without the change": answer.before, "the plan with the change": answer.after}
    page = content.of_page(
        shop,
        [
            content.of_plan(plan, answer._simulation(plan)) | {"label": label}
            for label, plan in plans.items()
        ],
    )
    scale = Scale(shop)
    orders = {
        "name": answer._jobs,
        "endBefore": scale.times(answer._likely_done["before"]),
        "endAfter": scale.times(answer._likely_done["after"]),
        "riskBefore": numbers(columns["late_probability_before"]),
        "riskAfter": numbers(columns["late_probability_after"]),
        "delay": scale.lengths(columns["delay"]),
        "delayError": scale.lengths(columns["delay_error"]),
        "difference": scale.lengths(columns["difference"]),
        "error": scale.lengths(columns["error"]),
    }
    totals = {
        "difference": answer.difference,
        "error": answer.error,
        "costIfKept": answer.cost_if_kept,
    }
    return page | {"title": f"{page['title']}: what if", "comparison": totals | {"orders": orders}}
