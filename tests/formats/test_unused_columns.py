"""The notice of the columns that no field takes."""

import pytest

import ijsp


def test_all_tables_share_one_notice_that_names_what_the_plan_carries(root):
    with pytest.warns(ijsp.Notice) as notices:
        shop = ijsp.read(root / "examples" / "erp" / "shop.toml")
    assert [str(notice.message) for notice in notices] == [
        "columns that are not used but carried to the outputs: Description, Customer; "
        "left out: Work Center (actuals)"
    ]
    titles = ijsp.Schedule(shop, shop.task_jobs).columns().keys()
    assert {"Description", "Customer"} <= titles
    assert "Work Center" not in titles


def test_an_error_in_a_later_table_does_not_swallow_the_notice():
    tasks = {"job": ["A"], "machine": ["Saw"], "duration": [2], "note": ["x"]}
    with pytest.warns(ijsp.Notice, match="outputs: note$"), pytest.raises(ijsp.InputError):
        ijsp.read(tasks, jobs={"job": ["A"], "weight": [-1]})
