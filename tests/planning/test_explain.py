"""`explain`, against cases worked out by hand, a slow split in exact numbers, and `simulate`."""

import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import ijsp
from ijsp.planning import explain

import oracle
import shops


def parts(found, job):
    return {(part.kind, part.name): part.time for part in found.parts(job)}


def by_name(found, column):
    table = found.resources()
    return dict(zip(table["name"], table[column].tolist(), strict=True))


def test_every_kind_of_part_by_hand():
    """Shaft: saw 0-4, set-up 4-6. Pin: saw 6-7, wait to 9. Gear: fitter on the mill 0-11.

    The pump is released at 1, waits for the pin until 9 and for the fitter until 11. It then works
    11-12 and 15-17, and dries until 18.
    """
    shop = ijsp.Instance(
        [[(0, 4)], [(0, 1)], [(1, 11)], [(2, 3)]],
        due_dates=[99, 99, 99, 16],
        release_dates=[0, 0, 0, 1],
        job_names=["Shaft", "Pin", "Gear", "Pump"],
        machine_names=["Saw", "Mill", "Bench"],
        families=["steel", "brass", None, None],
        setup_times={"Saw": {("steel", "brass"): 2}},
        waits=[[0], [2], [0], [1]],
        downtime={"Bench": [(12, 15)]},
        precedences=[(("Pin", 0), ("Pump", 0))],
        crews={"fitters": 1},
        task_crews=[None, None, "fitters", "fitters"],
    )
    found = explain(ijsp.Schedule(shop, [0, 1, 2, 3]), 3)
    assert found.parts("Pin") == [
        ("machine", "Saw", 4),
        ("setups", "", 2),
        ("waits", "", 2),
        ("work", "", 1),
    ]
    assert parts(found, "Pump") == {
        ("component", "Pin"): 8,
        ("crew", "fitters"): 2,
        ("work", ""): 3,
        ("closed", ""): 3,
        ("waits", ""): 1,
    }
    table = found.columns()
    assert table["total"].tolist() == [4, 9, 11, 17]
    assert table["waits_most_for"] == ["", "Saw", "", "Pin"]
    assert table["tardiness"].tolist() == [0, 0, 0, 2]
    loads = {"Saw": 7 / 18, "Mill": 11 / 18, "Bench": 3 / 15, "fitters": 14 / 18}
    assert by_name(found, "load") == pytest.approx(loads)
    # The pin came earlier than the fitter, so its queue at the saw did not matter.
    assert by_name(found, "holds_up") == {"Saw": 0, "Mill": 0, "Bench": 0, "fitters": 1}
    assert by_name(found, "waiting") == {"Saw": 4, "Mill": 0, "Bench": 0, "fitters": 2}
    assert by_name(found, "late_waiting") == {"Saw": 0, "Mill": 0, "Bench": 0, "fitters": 2}


@pytest.mark.parametrize("execution", ["fixed", "floor"])
def test_a_queue_at_a_machine_that_lacks_its_crew_is_a_wait_for_the_crew(execution):
    """The one person works on machine 0 until 5. Machine 1 then runs job 1 until 7."""
    shop = ijsp.Instance([[(0, 5)], [(1, 2)], [(1, 1)]], crews={"one": 1}, task_crews=["one"] * 3)
    found = explain(ijsp.Schedule(shop, [0, 1, 2]), 1, execution=execution)
    assert parts(found, 2) == {("crew", "one"): 5, ("machine", "1"): 2, ("work", ""): 1}


def test_a_crew_is_available_while_any_of_its_machines_is_open():
    """Both machines are closed from 3 to 4, and the plan ends at 8."""
    shop = ijsp.Instance(
        [[(0, 6)], [(1, 1)], [(2, 1)]],
        downtime={0: [(2, 4)], 1: [(3, 6)]},
        crews={"two": 2, "idle": 1},
        task_crews=["two", "two", None],
        vendors=[2],
    )
    found = explain(ijsp.Schedule(shop, [0, 1, 2]), 1)
    loads = {"0": 1, "1": 1 / 5, "2": np.nan, "idle": 0, "two": 7 / 14}
    assert by_name(found, "load") == pytest.approx(loads, nan_ok=True)
    assert found.resources()["kind"] == ["machine", "machine", "vendor", "crew", "crew"]


def test_the_share_in_which_a_machine_holds_up_a_late_job():
    """Job 1 is late whenever job 0 takes over 3. Job 2 is uncertain too, but never late."""
    shop = ijsp.Instance([[(0, 0, 4)], [(0, 1)], [(1, 0, 9)]], [9, 4, 9], weights=[1, 2.5, 1])
    found = explain(ijsp.Schedule(shop, [0, 1, 2]))
    share = (ijsp.sample_scenarios(shop, 1000)[0][:, 0] > 3).mean()
    assert by_name(found, "holds_up") == {"0": share, "1": 0}
    tasks = found.uncertain_tasks()
    assert (tasks["job"], tasks["critical"].tolist()) == (["0"], [share])
    assert tasks["impact"] == pytest.approx([4 * 2.5 * share])


def test_parts_count_from_now_and_a_running_task_holds_its_machine():
    shop = ijsp.Instance([[(0, 4, 8)], [(0, 1)], [(1, 1)]], due_dates=[9, 0, 0])
    noon = shop.in_progress(3, {(0, 0): (0, 0, None), (2, 0): (1, 0, 1)})
    found = explain(ijsp.Schedule(noon, [1, 0, 2]), ([[6, 1, 0]], [[9, 0, 0]]))
    assert [parts(found, job) for job in range(3)] == [
        {("work", ""): 3},
        {("machine", "0"): 3, ("work", ""): 1},
        {},
    ]
    tasks = found.uncertain_tasks()
    assert (tasks["job"], tasks["lower"].tolist(), tasks["upper"].tolist()) == (["0"], [1], [5])


def slow_parts(plan, values):
    """Each job's parts in one scenario of fixed orders, and each job's completion."""
    instance, shop, values = plan.instance, oracle.shop_of(plan.instance), iter(values)
    tasks, values = shop.tasks, map(oracle.exact, values)
    durations = {(t, m): next(values) for t in tasks for m in shop.modes[t[0]][t[1]]}
    waits_vary = any(len(set(shop.wait(task))) > 1 for task in tasks)
    waits = {task: next(values) if waits_vary else shop.wait(task)[0] for task in tasks}
    shares = {task: next(values, 0) for task in tasks}
    machines = dict(zip(tasks, plan.machines.tolist(), strict=True))
    found, ends, lasts, idling = [Counter() for _ in shop.modes], {}, {}, {}

    def handed_over(task):
        return shop.now if shop.is_wait_over(task) else max(ends[task] + waits[task], shop.now)

    for task, (machine, start, end) in shop.actuals:
        if end is None:
            left = max(0, durations[task, machine] - shop.open_time(machine, start, shop.now))
            end = shop.work(machine, shop.now, left)[1]
            found[task[0]].update({("work", ""): left, ("closed", ""): end - shop.now - left})
        ends[task], lasts[machine] = end, task
    crews, left = oracle.Crews(shop, ends), [task for task in tasks if task not in ends]
    for job, step in (task for task in shop.placing_order(plan.sequence) if task in left):
        task, own = (job, step), found[job]
        machine, crew = machines[task], shop.crew(task, machines[task])
        ready = handed_over((job, step - 1)) if step else max(shop.releases[job][0], shop.now)
        last = max(shop.predecessors[task], key=handed_over, default=None)
        arrival = ready if last is None else max(ready, handed_over(last))
        if arrival > ready:
            own["component", instance.job_name(last[0])] += arrival - ready
        before = None if machine in shop.vendors else lasts.get(machine)
        lower, upper = shop.setup(machine, before, task)
        free = max(ends.get(before, 0), shop.now)
        set_up = shop.work(machine, free, lower + shares[task] * (upper - lower))[1]
        member, work = crews.first_free(task, machine), durations[task, machine]
        end = shop.work(machine, max(arrival, set_up, member), work)[1]

        def waited(begin, until, machine=machine, arrival=arrival):
            return shop.open_time(machine, max(begin, arrival), max(begin, arrival, until))

        has_sole_crew = all(shop.crew(t, machine) == crew for t in left if machines[t] == machine)
        idle = idling.setdefault(machine, []) if machine not in shop.vendors else []
        lacks_crew = sum(waited(*period) for period in idle) if has_sole_crew else 0
        idle.append((set_up, member))
        own["machine", instance.machine_name(machine)] += waited(arrival, free) - lacks_crew
        own["setups", ""] += waited(free, set_up)
        own["crew", crew] += waited(set_up, member) + lacks_crew
        own["work", ""] += work
        own["closed", ""] += end - arrival - waited(arrival, end)
        ends[task], lasts[machine] = end, task
        crews.hold(task, machine, end)
    for task in tasks:
        found[task[0]]["waits", ""] += handed_over(task) - max(ends[task], shop.now)
    last_tasks = [(job, len(own) - 1) for job, own in enumerate(shop.modes)]
    return found, [ends[task] + waits[task] for task in last_tasks]


def random_plans(seed):
    whole = shops.whole_shop(seed, jobs=6)
    for shop in whole, shops.under_way(whole, seed), *shops.every_kind(seed):
        yield ijsp.Schedule(shop, shops.sequences(shop, 1, seed)[0])


@pytest.mark.filterwarnings("ignore::ijsp.Notice")
@pytest.mark.parametrize("seed", range(24))
def test_each_part_is_that_of_a_slow_split(seed):
    for plan in random_plans(seed):
        durations, due_dates = ijsp.sample_scenarios(plan.instance, 2, seed)
        found = explain(plan, (durations, due_dates))
        splits, ends = zip(*(slow_parts(plan, values) for values in durations), strict=True)
        assert found.completions == pytest.approx(np.mean(np.array(ends, float), axis=0))
        for job, (first, second) in enumerate(zip(*splits, strict=True)):
            expected = {key: float(Fraction(time) / 2) for key, time in (first + second).items()}
            assert parts(found, job) == pytest.approx(expected, abs=1e-9), job


@pytest.mark.filterwarnings("ignore::ijsp.Notice")
@pytest.mark.parametrize("seed", range(20))
def test_the_parts_add_up_to_the_completions_of_simulate(seed):
    options = {
        "criterion": ijsp.CRITERIA[seed % 5],
        "execution": ["fixed", "floor"][seed % 2],
        "distribution": ["uniform", "triangular"][seed % 3 == 0],
        "correlation": 0.4 * (seed % 4 > 1),
    }
    for plan in random_plans(seed):
        found, runs = explain(plan, 37, seed, **options), ijsp.simulate(plan, 37, seed, **options)
        assert found.cost == pytest.approx(runs.mean)
        assert found.tardiness @ plan.instance.weights == pytest.approx(runs.tardiness.mean())
        assert np.array_equal(found.late_probabilities, runs.late_probabilities)
        assert np.array_equal(found.done_by, runs.completion_quantile(0.95))
        table = found.columns()
        kinds = "work", "setups", "waits", "closed", "machines", "crews", "components"
        assert np.array_equal(sum(table[kind] for kind in kinds), table["total"])
        spans = np.maximum(runs._completions() - found.since, 0).mean(axis=0)
        assert table["total"] == pytest.approx(spans, abs=1e-9)
        resources = found.resources()
        assert resources["waiting"].sum() == pytest.approx(sum(table["machines"] + table["crews"]))
        assert (resources["load"][np.array(resources["kind"]) == "machine"] <= 1 + 1e-9).all()


@pytest.mark.parametrize("criterion", ["tardiness", "makespan", "max_tardiness", "flow_time"])
@pytest.mark.parametrize("seed", range(7))
def test_an_impact_is_the_range_times_the_slope_of_the_cost(seed, criterion):
    """Every fifth whole shop has only precedences, crews and vendors, and so no downtime."""
    shop = shops.whole_shop(4 + 5 * seed, jobs=6)
    shop = shop._replace(durations=shop.durations + np.array([1, 2]), peaks=None)  # no ties
    plan = ijsp.Schedule(shop, shops.sequences(shop, 1, seed)[0])
    durations, due_dates = ijsp.sample_scenarios(shop, 5, seed)

    def cost(values):
        return ijsp.simulate(plan, (values, due_dates), criterion=criterion).mean

    nudges = 1e-6 * np.eye(shop.num_tasks)
    slopes = np.array([cost(durations + nudge) - cost(durations) for nudge in nudges]) / 1e-6
    table = explain(plan, (durations, due_dates), criterion=criterion).uncertain_tasks()
    impacts = np.zeros(shop.num_tasks)
    impacts[shop.first_tasks[list(map(int, table["job"]))] + table["step"]] = table["impact"]
    assert impacts == pytest.approx(slopes * np.diff(shop.durations)[:, 0], abs=1e-5)
    assert table["impact"].tolist() == sorted(table["impact"], reverse=True)


def test_threads_and_pickling_change_nothing():
    shop = ijsp.generate(60, 10, crews=0.6, assemblies=0.2, spread=0.2)
    plan = ijsp.Schedule(shop, shop.task_jobs)
    one, two = (explain(plan, 2000, threads=threads) for threads in (1, 2))
    for other in two, pickle.loads(pickle.dumps(one)):
        for table in "columns", "resources", "uncertain_tasks":
            np.testing.assert_equal(getattr(other, table)(), getattr(one, table)())
    assert repr(one).startswith("Explanation(60 jobs, 2000 scenarios, mean tardiness=")


def test_a_shop_with_a_start_gets_dates():
    shop = ijsp.Instance([[(0, 2)], [(0, 1)]], ["2027-03-01", None], start="2027-03-01", unit="h")
    table = explain(ijsp.Schedule(shop, [0, 1])).columns()
    assert table["completion"].astype("M8[h]").astype(str).tolist() == [
        "2027-03-01T02",
        "2027-03-01T03",
    ]
    assert table["due"].astype("M8[h]").astype(str).tolist() == ["2027-03-02T00", "NaT"]


def test_bad_arguments_are_refused():
    plan = ijsp.Schedule(ijsp.Instance([[(0, 1)]]), [0])
    for call, message in [
        (lambda: explain(plan.instance), "schedule must be of type Schedule"),
        (lambda: explain(plan, 0), "scenarios must be"),
        (lambda: explain(plan, execution="loose"), "execution must be one of"),
        (lambda: explain(plan, ([[-1]], [[1]])), "scenario 0, task 0: the duration -1"),
        (lambda: explain(plan).parts("Pump"), "no job 'Pump'"),
        (lambda: explain(plan).parts(1), "there is no job 1"),
    ]:
        with pytest.raises(ijsp.InputError, match=message):
            call()
