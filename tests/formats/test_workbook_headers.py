"""A sheet's header is looked for once with each vocabulary."""

import pytest

from ijsp.formats.grids import grid, workbook
from ijsp.formats.tables import table

xlsxwriter = pytest.importorskip("xlsxwriter")
pytest.importorskip("python_calamine")


def test_each_vocabulary_finds_its_own_header_once(tmp_path, monkeypatch):
    rows = [["Auftrag", "Platz", "duration"], ["job", "machine", "duration"], *[["a", "m", 2]] * 50]
    with xlsxwriter.Workbook(path := tmp_path / "shop.xlsx") as written:
        sheet = written.add_worksheet("Tasks")
        for line, row in enumerate(rows):
            sheet.write_row(line, 0, row)
    scored, likeness = [], grid.likeness
    monkeypatch.setattr(grid, "likeness", lambda *given: scored.append(given) or likeness(*given))

    book = workbook.Workbook(path.read_bytes())
    for _ in range(3):
        for titles, line in (None, 2), ({"job": "Auftrag", "machine": "Platz"}, 1):
            found = book.peek("Tasks", table.VOCABULARY.choosing(titles))
            assert found.header_line == line
            assert len(grid.body(found)[1]) == len(rows) - line
    assert len(scored) == 2 + 1
