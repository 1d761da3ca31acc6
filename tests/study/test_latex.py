import re

from ijsp.study import Table


def test_a_large_table_comes_in_parts_that_lose_no_cell():
    header = "instance", *(f"value_{column}" for column in range(20))
    rows = tuple((f"shop{r}", *(10**6 + 100 * r + c for c in range(20))) for r in range(90))
    text = Table("Title", header, rows).to_latex()
    parts = text.split(r"\begin{table}")[1:]
    assert sorted(map(int, re.findall(r"\d{7}", text))) == [n for row in rows for n in row[1:]]
    assert max(part.count("shop") for part in parts) < 40
    assert max(line.count("&") for line in text.splitlines()) < 10
    assert text.count(r"\caption") == 1


def test_names_that_need_another_engine_say_so():
    def needs(name):
        return Table("Title", ("instance",), ((name,),)).to_latex().startswith("% Some names")

    assert [needs(name) for name in ("Säge ε", "Łódź", "车间", "Цех", "โรงงาน")] == [False] * 2 + [
        True
    ] * 3
