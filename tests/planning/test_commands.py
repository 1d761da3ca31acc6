"""``ijsp explain`` and ``ijsp what-if``."""

import json
import re

import openpyxl
import pytest

import ijsp

QUICK = "--max-evaluations", 160_000, "--objective", "interval", "--scenarios", 20, "--threads", 1


def dated_shop(**changes):
    """One person works on Monday: on the shaft 08:00-14:00, and on the pin until 09:00 next day."""
    arguments = {
        "jobs": [[(0, 6)], [(1, 3)]],
        "due_dates": ["2027-03-01 14:00", "2027-03-01"],
        "weights": [2, 1],
        "job_names": ["Shaft", "Pin"],
        "machine_names": ["Mill 1", "Mill 2"],
        "crews": {"Milling": 1},
        "task_crews": ["Milling", "Milling"],
        "hours": "Mon-Fri 08:00-16:00",
    }
    return ijsp.Instance(**arguments | changes, start="2027-03-01 08:00", unit="h")


@pytest.fixture
def run(cli):
    """The command's output with single spaces, in a folder that has shop.json and plan.json."""
    ijsp.write(shop := dated_shop(), "shop.json")
    ijsp.write_schedule(ijsp.Schedule(shop, [0, 1]), "plan.json")

    def output(*words):
        code, printed, errors = cli(*words)
        assert code == 0, errors
        return json.loads(printed) if "--json" in words else re.sub(" +", " ", printed)

    return output


def test_explain_begins_with_the_orders_at_risk(run):
    printed = run("explain", "shop.json", "plan.json")
    assert printed.startswith("1 of 2 orders is at risk.")
    assert "risk mean tardiness total" in printed
    assert "Pin Milling 100% 9 h 25 h 3 h 16 h 6 h" in printed
    assert "Milling crew 100% 6 h 6 h 100%" in printed
    assert "weighted tardiness 9 h on average" in printed
    assert "based on 1,000 scenarios" in printed


def test_explain_one_order(run, cli):
    printed = run("explain", "shop.json", "plan.json", "--job", "Pin", "--execution", "floor")
    assert "Order Pin is due 2027-03-01, and is late in 100% of the scenarios." in printed
    assert "closed hours 16 h 64%\nwaiting for crew Milling 6 h 24%\nwork 3 h 12%" in printed
    assert "a free machine takes" in printed
    code, _, errors = cli("explain", "shop.json", "plan.json", "--job", "Pump")
    assert (code, "no job 'Pump'" in errors) == (2, True)


def test_explain_as_json(run):
    found = run("explain", "shop.json", "plan.json", "--json")
    pin = found["jobs"][1]
    assert (found["mean"], pin["completion"], pin["total"]) == (9, "2027-03-02 09:00", 25)
    assert pin["parts"][1] == {"kind": "crew", "name": "Milling", "time": 6}
    assert [row["holds_up"] for row in found["resources"]] == [0, 0, 1]


def test_explain_a_shop_without_dates(run):
    ijsp.write(shop := ijsp.Instance([[(0, 2, 4)], [(0, 1), (1, 1)]], vendors=[1]), "plain.json")
    ijsp.write_schedule(ijsp.Schedule(shop, [0, 1, 1]), "order.json")
    printed = run("explain", "plain.json", "order.json")
    assert printed.startswith("No job has a due date.")
    assert "0 0 0 2 to 4 100% 2\n" in printed
    assert "holds up the last job" in printed
    found = run("explain", "plain.json", "order.json", "--json")
    assert (found["jobs"][0]["due"], found["resources"][1]["load"]) == (None, None)


def test_explain_finished_work(run):
    ijsp.write(shop := ijsp.Instance([[(0, 2)]], [1]).in_progress(5, {(0, 0): (0, 0, 2)}), "a.json")
    ijsp.write_schedule(ijsp.Schedule(shop, [0]), "order.json")
    assert run("explain", "a.json", "order.json").startswith("Every job is finished.")
    assert run("explain", "a.json", "order.json", "--job", 0).startswith("Job 0 is finished.")


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        # The pin goes first and is on time, and the shaft ends a day late.
        (("--down", "Mill 1=2027-03-01"), 2 * 24 - 9),
        (("--down", "Mill 2=2027-03-02..2027-03-03"), 2 * 19 - 9),
        (("--down", "Mill 2=2027-03-02 08:00-10:30"), 2.5),
        (("--down", "Mill 2=2027-03-02 08:00..2027-03-02 09:00"), 1),
        (("--down", "Mill=24..25", "--down", "Mill 2=25..26"), 2),
        (("--add-overtime", "Mill=2027-03-01 16:00-17:00"), -9),
        (("--add-overtime", "Mill 1=2027-03-01 16:00-17:00"), -3),
        (("--crew-size", "Milling=2"), -9),
        (("shop.json",), 0),
    ],
)
def test_each_way_to_state_a_change(run, change, difference):
    found = run("what-if", "shop.json", *change, "--warm-start", "plan.json", *QUICK, "--json")
    assert (found["cost_before"], found["difference"]) == (9, difference)
    assert sum(job["difference"] for job in found["jobs"]) == difference


def test_what_if_in_words(run):
    printed = run("what-if", "shop.json", "--crew-size", "Milling=2", *QUICK)
    assert printed.startswith("The change lowers the weighted tardiness by 9 h.")
    assert "Pin 2027-03-01 2027-03-02 09:00 2027-03-01 11:00 -22 h 100% 0%" in printed
    printed = run("what-if", "shop.json", "shop.json", *QUICK)
    assert printed.startswith("The change makes no difference to the weighted tardiness.")


@pytest.mark.parametrize(
    "words",
    [
        ("what-if", "long.json", "--down", "Mill 1=0..2", *QUICK, "--scenarios", 500),
        ("promise", "long.json", "Pin", "--tolerance", 100, "--max-evaluations", 3000),
    ],
)
def test_dates_are_medians_and_so_never_fall_at_night(run, words):
    """Two hours later, the shaft ends on Monday in 60% of the scenarios, and else on Tuesday."""
    ijsp.write(shop := dated_shop(jobs=[[(0, 3, 8)], [(1, 2)]], due_dates=[1, 99]), "long.json")
    ijsp.write_schedule(ijsp.Schedule(shop, [0, 1]), "order.json")
    words = *words, "--warm-start", "order.json"
    printed = run(*words)
    assert "likely done before likely done after mean delay" in printed
    assert re.search(r"^Shaft .* 2027-03-01 13:\d\d 2027-03-01 15:\d\d ", printed, re.MULTILINE)
    found = run(*words, "--json")
    shaft = found.get("jobs", found.get("delayed"))[0]
    assert "2027-03-01 20:00" < shaft["completion_after"] < "2027-03-02"


def test_what_if_with_other_orders_saves_the_new_plan(run):
    ijsp.write(changed := dated_shop(job_names=["Shaft", "Bolt"]), "changed.json")
    printed = run("what-if", "shop.json", "changed.json", *QUICK, "--output", "new.json")
    assert "Pin 2027-03-01 2027-03-02 09:00 (gone) 100%" in printed
    assert "Bolt 2027-03-01 (new) 2027-03-02 09:00 100%" in printed
    assert tuple(ijsp.read_schedule("new.json", changed).tardiness) == (9, 9)


def test_the_saved_plan_has_the_risks_of_the_answer(run):
    jobs, names = [[(machine, 1, 9)] for machine in range(4)], ["new", "a", "b", "c"]
    ijsp.write(ijsp.Instance(jobs[1:], [5] * 3, job_names=names[1:]), "three.json")
    ijsp.write(ijsp.Instance(jobs, [5] * 4, job_names=names), "four.json")
    found = run("what-if", "three.json", "four.json", *QUICK, "--json", "--output", "new.xlsx")
    titles, *rows = openpyxl.load_workbook("new.xlsx")["Jobs"].values
    saved = {row[0]: row[titles.index("late_probability")] for row in rows}
    assert saved == {job["job"]: job["late_probability_after"] for job in found["jobs"]}


def test_what_if_as_a_page(run, tmp_path):
    run("what-if", "shop.json", "--crew-size", "Milling=2", *QUICK, "--output", "answer.html")
    assert "the plan with the change" in (tmp_path / "answer.html").read_text(encoding="utf-8")


def test_an_outage_in_the_past_gets_a_notice(run, cli):
    code, printed, errors = cli("what-if", "shop.json", "--down", "Mill=2027-02-03", *QUICK)
    assert (code, "no difference" in printed, "changes nothing" in errors) == (0, True, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((), "state the change"),
        (("--down", "Mill 1"), "--down takes MACHINE=PERIOD"),
        (("--down", "Saw=2027-03-01"), "no machine 'Saw'; the shop has Mill 1, Mill 2"),
        (("--down", "Mill=Monday"), "write the period as in"),
        (("--down", "Mill=5"), "write the period as in"),
        (("--down", "Mill=2027-02-30"), "--down 'Mill=2027-02-30'"),
        (("--down", "Mill=2027-03-01 08:00"), "must end after it begins"),
        (("--down", "Mill=2027-03-05..2027-03-02"), "must end after it begins"),
        (("--add-overtime", "Saw=2027-03-06 08:00-12:00"), "--add-overtime: there is no machine"),
        (("--crew-size", "Turning=2"), "no crew 'Turning'; the shop has Milling"),
        (("--crew-size", "Milling=0"), "--crew-size Milling must be"),
        (("shop.json", "--warm-start", "plan.json", "-o", "plan.json"), "would be overwritten"),
        (("shop.json", "-o", "answer.doc"), "answer.doc"),
    ],
)
def test_a_bad_change_is_refused(run, cli, words, message):
    code, printed, errors = cli("what-if", "shop.json", *words, *QUICK)
    assert (code, printed) == (2, "")
    assert message in errors
