"""The table of crews, and the column crew of the tasks and of the machines."""

from collections.abc import Mapping

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.features import NO_CREW, Features
from ijsp._model.types import Integers
from ijsp._model.whole_shop_objects import crew_number, crew_size
from ijsp.errors import InputError
from ijsp.formats.grids import cells, totals
from ijsp.formats.grids.cells import Labels
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import Vocabulary
from ijsp.formats.tables import shared_values

VOCABULARY = Vocabulary(
    "instance",
    ("crew", "count"),
    ("crew", "count"),
    "--column",
    'the header "crew,count" above the row "Fitters,3"',
    ("crew",),
    "crew",
    "crews",
    own_guesses={
        "crew": "crew team laborgroup labourgroup operatorgroup workergroup",
        "count": "count size crewsize teamsize headcount peoplepershift people member operator "
        "worker staff",
    },
)
_NO_CREW = "", "-", "none", "n/a"


def sizes(columns: Columns, decimal: str | None) -> dict[str, int]:
    columns.require("count")
    columns.pass_over_totals(columns.labels("crew").rows_with(totals.is_bare_word).tolist())
    found, counts = columns.labels("crew"), columns.numbers(["count"], decimal)["count"]
    cells.check_names(found, "crew", columns.line)
    shared_values.check_filled(columns, "count", counts)
    stated: dict[str, tuple[int, str]] = {}
    for row, code in enumerate(found.codes.tolist()):
        location = columns.line(row)
        size = crew_size(counts[row], location)
        if (first := stated.setdefault(found.names[code], (size, location)))[0] != size:
            raise InputError(f"{location}: the crew stands on {first[1]} too; keep one count")
    columns.report()
    return {name: size for name, (size, _) in stated.items()}


def named_in(columns: Columns, has_crews: bool) -> Labels | None:
    """The crew of each row, which is "" for none. The column counts only in a shop with crews."""
    if has_crews:
        columns.guess("crew", lambda _: None)
    elif columns.vocabulary.chosen.get("crew"):
        raise InputError(
            f"the column {shown(columns.title('crew'))} names crews, but nothing gives their "
            "sizes; give a table of crews with --crews (in Python, crews=)"
        )
    else:
        columns.release("crew")
    if "crew" not in columns:
        return None
    found = columns.labels("crew")
    names = Labels.of(["" if name.lower() in _NO_CREW else name for name in found.names])
    return Labels(names.names, names.codes[found.codes])


def of_tasks(
    columns: Columns, features: Features, rows: Integers, has_crews: bool
) -> tuple[Features, dict[str, str]]:
    """The features with the crews of the modes, which have these rows, and each crew's location."""
    found = named_in(columns, has_crews)
    if found is None:
        return features, {}
    locations = {
        name: columns.line(found.first_row(at)) for at, name in enumerate(found.names) if name
    }
    crews = found.among(["", *locations])[rows] + NO_CREW
    return features._replace(crew_names=tuple(locations), crews=crews.astype(np.int32)), locations


def with_sizes(
    features: Features, sizes: Mapping[str, int], locations: Mapping[str, str]
) -> Features:
    """With a table's crews. Those must include the crews that the tasks name, in `locations`."""
    if features.crew_sizes is not None:
        sizes = {
            **dict(zip(features.crew_names, features.crew_sizes.tolist(), strict=True)),
            **sizes,
        }
    numbers = {name: number for number, name in enumerate(sizes)}
    # `NO_CREW` indexes this array from its end, and so stays as it is.
    renumbered = [
        crew_number(numbers, name, locations.get(name, "")) for name in features.crew_names
    ]
    new = np.array([*renumbered, NO_CREW], np.int32)
    return features._replace(
        crew_names=tuple(sizes),
        crew_sizes=np.array(list(sizes.values()), np.int32),
        crews=None if features.crews is None else new[features.crews],
    )
