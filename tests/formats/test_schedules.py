import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ijsp
from ijsp.formats.plans import schedule_json

import shops

SHOP = ijsp.Instance(
    shops.two_jobs().jobs,
    [(6, 8), 7],
    job_names=["Beam", "Drive shaft"],
    machine_names=["Saw", "Lathe"],
)
PLAN = ijsp.Schedule(SHOP, [0, 1, 0, 1])
PIECES = ['"', "\\", "é,\n", ', "step": ', "]},", "x, ", "# é", '    {"job": ', "]"]


@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
@given(shops.with_sequence(shops.instances()))
def test_round_trips(tmp_path, name, case):
    schedule = ijsp.Schedule(*case)
    ijsp.write_schedule(schedule, tmp_path / name)
    assert ijsp.read_schedule(tmp_path / name, case[0]) == schedule


def test_csv_has_names_and_times_and_survives_a_spreadsheet(tmp_path, saved):
    ijsp.write_schedule(PLAN, tmp_path / "plan.csv")
    header, *rows = (tmp_path / "plan.csv").read_text().splitlines()
    assert header.startswith("job,step,machine,earliest_start,latest_start,earliest_end,latest_end")
    assert rows[-1].startswith("Drive shaft,1,Saw,4,6,5,7")
    resorted = "\r\n".join([header, *sorted(rows, reverse=True)]).replace(",", ";")
    assert ijsp.read_schedule(saved(resorted), SHOP) == PLAN


@pytest.mark.parametrize(
    "text",
    [
        "0 1 0 1",
        "0,1,0,1\r\n",
        "0\n1\n0\n1\n",
        "[0, 1, 0, 1]",
        'Beam "Drive shaft" Beam "Drive shaft"',
        "# orders\n0 1\n1 0\n",
        "Lathe: 1 0\nSaw: 0 1",
        "M2: 1 0\nM1: 0 1",
        '{"machine_orders": [["Beam", "Drive shaft"], ["Drive shaft", "Beam"]]}',
        '{"sequence": [1, 0, 1, 0], "solver": "other"}',
    ],
)
def test_other_solvers_schedules(saved, text):
    assert ijsp.read_schedule(saved(text), SHOP) == PLAN


def test_jobs_counted_from_one(saved):
    with pytest.warns(ijsp.Notice, match="from 1"):
        assert ijsp.read_schedule(saved("1 2 1 2"), SHOP) == PLAN


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("1 0\n0 1", ijsp.InfeasibleError, "machine Saw waits for task 1 of job Drive shaft"),
        ("0 0 0 1", ijsp.InfeasibleError, "job Beam has 2 tasks but appears 3 times"),
        ("Beam Bean Beam Beam", ijsp.InputError, "line 1: there is no job 'Bean'"),
        ("0 1\n0\n1", ijsp.InputError, "3 lines for 2 machines"),
        ("{}", ijsp.InputError, "neither"),
    ],
)
def test_wrong_schedules(saved, text, error, message):
    with pytest.raises(error, match=message):
        ijsp.read_schedule(saved(text), SHOP)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            lambda plan: plan["tasks"][2].update(start=[3, 5], end=[5, 7]),
            "on machine Lathe, task 1 of job Beam starts at 3",
        ),
        (lambda plan: plan["tasks"][0].update(machine="Lathe"), "needs machine Saw"),
        (lambda plan: plan["tasks"].pop(), "task 1 of job Drive shaft is missing"),
        (lambda plan: plan.update(tardiness=[0, 1]), r"states the tardiness \[0, 1\]"),
        (lambda plan: plan.update(machine_orders=[[0, 1], [0, 1]]), "different schedules"),
        (lambda plan: plan.update(sequence=[0, 0, 1, 1]), "different schedules"),
    ],
)
def test_an_edited_schedule_is_caught(tmp_path, saved, edit, message):
    ijsp.write_schedule(PLAN, tmp_path / "plan.json")
    edit(plan := json.loads((tmp_path / "plan.json").read_text()))
    with pytest.raises(ijsp.InfeasibleError, match=message):
        ijsp.read_schedule(saved(json.dumps(plan)), SHOP)


def test_only_the_order_carries_over_to_other_durations(tmp_path):
    ijsp.write_schedule(PLAN, tmp_path / "plan.json")
    wider = SHOP.widened(0.4)
    with pytest.raises(ijsp.InfeasibleError, match="but takes"):
        ijsp.read_schedule(tmp_path / "plan.json", wider)
    assert (
        ijsp.read_schedule(tmp_path / "plan.json", wider, verify=False).machine_orders
        == PLAN.machine_orders
    )


@given(
    st.lists(
        st.lists(st.sampled_from(PIECES), min_size=1).map("".join),
        min_size=2,
        max_size=2,
        unique=True,
    )
)
def test_json_reads_alike_in_our_layout_and_in_any_other(tmp_path, saved, names):
    shop = ijsp.Instance(
        [[(0, 1e-7, 0.1), (1, 1e17)]] * 2, [1, 2], job_names=names, machine_names=names
    )
    plan = ijsp.Schedule(shop, [1, 0, 0, 1])
    ijsp.write_schedule(plan, path := tmp_path / "plan.json")
    text = path.read_text(encoding="utf-8")
    assert isinstance(schedule_json.load(text)["tasks"], list) == ("\\" in text)
    other = saved(json.dumps(json.loads(text), indent=1, sort_keys=True))
    assert ijsp.read_schedule(path, shop) == ijsp.read_schedule(other, shop) == plan
