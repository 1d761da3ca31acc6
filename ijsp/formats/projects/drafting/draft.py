"""The whole draft, which is tried out before it is handed over."""

import datetime as dt
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ijsp._storage import documents, files
from ijsp.errors import InputError, Notice
from ijsp.formats.instances import read
from ijsp.formats.projects import project_file
from ijsp.formats.projects.drafting import clock_entries, entries, roles, survey, table_entries
from ijsp.formats.projects.drafting.entries import Entry

_PREFACE = (
    "A draft by ijsp init. Check each guess, and answer each question; a key behind a # is only a "
    "proposal until you remove the #. Then ijsp inspect shows how the shop is read. Paths are "
    "relative to this file, and a flag on the command line overrides a key."
)
_WHY_EXPECTED = (
    "The default objective, interval, judges a plan by the two cases in which all tasks are short "
    "or all are long. On the floor some are short and others long, and expected finds the plan "
    "with the least mean cost over such scenarios."
)


class Draft(NamedTuple):
    text: str
    #: The name of the table of each kind.
    tables: dict[str, str]
    questions: list[str]


def of_folder(folder: Path, path: Path) -> Draft:
    """For a project file at `path`."""
    with files.blaming(folder):
        found = survey.of_folder(folder)
        if not found.tables:
            reasons = "".join(f"; {name}: {why}" for name, why in found.passed_over.items())
            raise InputError(f"the folder holds no table in a CSV file or a workbook{reasons}")
    chosen = roles.assigned(found.tables)
    top = [Entry(remark=_PREFACE), Entry("version", documents.VERSIONS["project"])]
    parts = {
        "": [*top, *clock_entries.of_shop(chosen, dt.date.today())],
        "solve": [Entry(remark=_WHY_EXPECTED), Entry("objective", "expected")],
        **{kind: list(table_entries.of_table(kind, chosen, path.parent)) for kind in chosen},
    }
    if fault := _fault(parts, path):
        question = f"Even with the proposals, the shop cannot be read yet. What is meant? {fault}"
        parts[""].insert(len(top), Entry(question=question))

    tables = [table for role in chosen.values() for table in (role.table, *role.rivals)]
    unused = found.passed_over | {
        table.name: f"its columns fit no kind of table: {', '.join(table.header)}"
        for table in found.tables
        if table not in tables
    }
    remarks = [Entry(remark=f"{name} is not used, since {why}.") for name, why in unused.items()]
    return Draft(
        _text(parts) + "\n" * bool(remarks) + entries.rendered(remarks),
        {kind: role.table.name for kind, role in chosen.items()},
        [entry.question for part in parts.values() for entry in part if entry.question],
    )


def _text(parts: Mapping[str, list[Entry]]) -> str:
    return "\n".join(
        f"[{name}]\n" * bool(name) + entries.rendered(part) for name, part in parts.items()
    )


def _fault(parts: Mapping[str, list[Entry]], path: Path) -> str | None:
    """What stops the reader once the proposals above the tables are accepted."""
    accepted = [entry._replace(is_proposal=False) for entry in parts[""]]
    try:
        with warnings.catch_warnings(action="ignore", category=Notice):
            read(**project_file.parse(_text({**parts, "": accepted}), path).arguments)
    except InputError as error:
        return str(error)
    return None
