import math

import pytest

from ijsp.study import borda_count, rank_variants
from ijsp.study.consensus import kruskal_wallis

# Díaz et al. (2022), Table 3: the columns mp, lex1, lex2 and yx.
TABLE_3 = [
    (65.738, 64.009, 51.254, 57.876),
    (3.732, 3.666, 2.894, 3.626),
    (3.419, 1.424, 3.534, 3.666),
    (5.145, 6.750, 5.125, 5.277),
    (44.508, 72.295, 30.932, 45.868),
    (0.004, 0.002, 0.014, 0.010),
    (0.086, 0.384, 0.811, 0.296),
]
TABLE_4 = (
    ["lex2 yx lex1 mp"] * 2
    + ["lex1 mp lex2 yx"]
    + ["lex2 mp yx lex1"] * 2
    + ["lex1 mp yx lex2", "mp yx lex1 lex2"]
)


def test_the_papers_table_3_gives_its_table_4_and_its_consensus():
    rankings = [
        rank_variants(dict(zip(["mp", "lex1", "lex2", "yx"], row, strict=True))) for row in TABLE_3
    ]
    assert [" ".join(name for (name,) in ranking) for ranking in rankings] == TABLE_4
    points = borda_count(rankings)
    assert points == {"lex2": 13, "mp": 11, "yx": 9, "lex1": 9}
    assert list(points)[:2] == ["lex2", "mp"]


def test_ties_get_no_points_for_each_other():
    ranking = rank_variants({"a": 0, "b": math.inf, "c": 0})
    assert (ranking, borda_count([ranking])) == ([["a", "c"], ["b"]], {"a": 1, "c": 1, "b": 0})


def test_kruskal_wallis():
    # Ranks 1-3 against 4-6 give H = 27/7, on one degree of freedom.
    assert kruskal_wallis([1, 2, 3], [4, 5, math.inf]) == pytest.approx(
        math.erfc(math.sqrt(27 / 14))
    )
    assert kruskal_wallis([0, 0], [0, 0]) == 1
