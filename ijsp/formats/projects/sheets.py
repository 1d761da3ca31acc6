"""Further tables whose sheets a project file names."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from ijsp._model.arguments import shown
from ijsp._storage import files
from ijsp._storage.files import PathLike
from ijsp.errors import InputError
from ijsp.formats import inventory
from ijsp.formats.grids import workbook
from ijsp.formats.tables import further_tables
from ijsp.formats.tables.further_tables import Table
from ijsp.formats.tables.naming import Naming


@dataclass(frozen=True)
class Sheet:
    path: str
    name: str

    def __call__(self) -> AbstractContextManager[None]:
        """Puts the file and the sheet in front of an error, as a table's `blaming`."""
        return files.naming(f"{self.path}: sheet {shown(self.name)}")


def tables_in(sources: Mapping[str, Any], naming: Naming, encoding: str | None) -> dict[str, Table]:
    """As `further_tables.in_files`, but a source may also be a `Sheet`."""
    sheets = {kind: source for kind, source in sources.items() if isinstance(source, Sheet)}
    others = {kind: source for kind, source in sources.items() if kind not in sheets}
    tables = further_tables.in_files(others, naming, encoding)
    books: dict[str, workbook.Workbook] = {}
    for kind, sheet in sheets.items():
        with files.blaming(sheet.path):
            if sheet.path not in books:
                if not workbook.is_workbook(content := files.read_bytes(sheet.path)):
                    raise InputError(f"this is no workbook, so it has no sheet {shown(sheet.name)}")
                books[sheet.path] = workbook.Workbook(content)
            found = books[sheet.path].table(sheet.name, naming.vocabulary(kind))
        tables[kind] = Table(found, sheet)
        inventory.current().sheets[kind] = sheet.name
    return tables


def pass_over_taken(book: workbook.Workbook, path: PathLike, tables: Mapping[str, Table]) -> None:
    """Keeps the search for further tables out of the workbook's sheets that are among `tables`."""
    sheets = [table.blaming for table in tables.values() if isinstance(table.blaming, Sheet)]
    taken = {sheet.name for sheet in sheets if files.is_same_file(sheet.path, path)}
    book.names = [name for name in book.names if name not in taken]
