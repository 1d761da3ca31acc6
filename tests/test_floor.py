"""`simulate(..., execution="floor")`, against a slow floor in exact numbers."""

import pickle

import numpy as np
import pytest

import ijsp

import oracle
import shops


class SlowFloor:
    """One scenario, whose values are laid out as `sample_scenarios` says. It keeps no queues and no
    events: at every instant it asks each task whether it can start."""

    def __init__(self, plan, values):
        self.shop = shop = oracle.shop_of(plan.instance)
        values = iter(map(oracle.exact, values))
        durations = {(t, m): next(values) for t in shop.tasks for m in shop.modes[t[0]][t[1]]}
        waits_vary = any(len(set(shop.wait(task))) > 1 for task in shop.tasks)
        self.waits = {t: next(values) if waits_vary else shop.wait(t)[0] for t in shop.tasks}
        self.shares = {task: next(values, 0) for task in shop.tasks}
        self.machines = dict(zip(shop.tasks, plan.machines.tolist(), strict=True))
        self.durations = {task: durations[task, self.machines[task]] for task in shop.tasks}
        starts = dict(zip(shop.tasks, plan.starts.sum(axis=1).round(6), strict=True))
        self.ends, self.lasts, self.set_up_for = {}, {}, {}
        for task, (machine, start, end) in shop.actuals:
            if end is None:
                left = max(0, self.durations[task] - shop.open_time(machine, start, shop.now))
                end = shop.work(machine, shop.now, left)[1]
            self.record(task, end)
        in_turn = sorted(shop.placing_order(plan.sequence), key=starts.get)
        self.waiting = [task for task in in_turn if task not in self.ends]

    def record(self, task, end):
        self.ends[task] = end
        if self.machines[task] not in self.shop.vendors:
            self.lasts[self.machines[task]] = task

    def ready(self, task):
        """Infinite until all predecessors have started."""
        ahead = [t for t in self.shop.predecessors[task] if not self.shop.is_wait_over(t)]
        times = [self.ends.get(each, np.inf) + self.waits[each] for each in ahead]
        return max([self.shop.releases[task[0]][0] if task[1] == 0 else 0, *times])

    def start(self, task, time):
        """When the task would start if its machine took it at `time`."""
        machine = self.machines[task]
        last = self.lasts.get(machine)
        lower, upper = self.shop.setup(machine, last, task)
        setup = lower + self.shares[task] * (upper - lower)
        return self.shop.turn(machine, time, self.ends.get(last, 0), setup, self.durations[task])[0]

    def can_be_taken(self, task, time):
        shop, machine = self.shop, self.machines[task]
        if self.ready(task) > time or self.ends.get(self.lasts.get(machine), 0) > time:
            return False
        reserved, until = self.set_up_for.get(machine, (task, time))
        if reserved != task or until > time:
            return False
        if shop.work(machine, time, self.durations[task])[0] > time:
            return False
        crew = shop.crew(task, machine)
        running = [shop.crew(t, self.machines[t]) for t, end in self.ends.items() if end > time]
        return crew is None or running.count(crew) < shop.crew_sizes[crew]

    def next_instant(self, time):
        times = [*self.ends.values(), *map(self.ready, self.waiting)]
        times += [until for _, until in self.set_up_for.values()]
        times += [self.shop.work(self.machines[task], time, 1)[0] for task in self.waiting]
        return min(each for each in times if each > time)

    def completions(self):
        time = self.shop.now
        while self.waiting:
            task = next((task for task in self.waiting if self.can_be_taken(task, time)), None)
            if task is None:
                time = self.next_instant(time)
            elif (start := self.start(task, time)) > time:
                self.set_up_for[self.machines[task]] = task, start
            else:
                self.set_up_for.pop(self.machines[task], None)
                self.waiting.remove(task)
                self.record(
                    task, self.shop.work(self.machines[task], time, self.durations[task])[1]
                )
        lasts = [(job, len(tasks) - 1) for job, tasks in enumerate(self.shop.modes)]
        return [self.ends[task] + self.waits[task] for task in lasts]


def random_plan(shop, seed):
    return ijsp.Schedule(shop, shops.sequences(shop, 1, seed)[0])


def assert_is_the_slow_floor(plan, scenarios, runs):
    ends = [SlowFloor(plan, values).completions() for values in scenarios[0]]
    np.testing.assert_allclose(runs._completions(), np.array(ends, float), atol=1e-9)
    for criterion, costs in (runs.criterion, runs.costs), ("tardiness", runs.tardiness):
        wanted = [
            float(oracle.value(plan.instance, criterion, *each))
            for each in zip(ends, scenarios[1], strict=True)
        ]
        assert costs == pytest.approx(wanted, abs=1e-9)
    is_late = np.array(ends, float) > scenarios[1]
    assert runs.late_probabilities.tolist() == is_late.mean(axis=0).tolist()


@pytest.mark.parametrize("seed", range(77))
def test_the_floor_in_own_scenarios_full_of_ties(seed):
    shop = shops.whole_shop(seed, jobs=6)
    shop = shops.under_way(shop, seed) if seed % 3 == 1 else shop
    durations, due_dates = ijsp.sample_scenarios(shop, 3, seed)
    scenarios = np.floor(durations * [[0.5], [1], [1.9]]), due_dates.round()
    if any(a < b for times in (shop.setup_times or {}).values() for a, b in times.values()):
        scenarios[0][:, -shop.num_tasks :] = np.floor(durations[:, -shop.num_tasks :] * 4) / 4
    plan, criterion = random_plan(shop, seed), ijsp.CRITERIA[seed % 5]
    runs = ijsp.simulate(plan, scenarios, criterion=criterion, execution="floor")
    assert_is_the_slow_floor(plan, scenarios, runs)


@pytest.mark.parametrize("seed", range(16))
def test_the_floor_meets_the_scenarios_that_are_drawn(seed):
    draws = {"distribution": ["uniform", "triangular"][seed % 2], "correlation": seed % 3 / 4}
    plain = shops.random_shop(seed, 6)
    for shop in plain, shops.whole_shop(seed, jobs=5):
        plan, criterion = random_plan(shop, seed), ijsp.CRITERIA[seed % 5]
        runs = ijsp.simulate(plan, 3, seed, criterion=criterion, execution="floor", **draws)
        assert_is_the_slow_floor(plan, ijsp.sample_scenarios(shop, 3, seed, **draws), runs)


def test_the_floor_may_end_below_or_above_the_interval():
    # The plan keeps machine 1 free for job 0, which arrives there at 2.
    tasks = [[(0, 2), (1, 1)], [(1, 5)]]
    for weights, planned, on_floor in ([9, 1], 3, 27), ([0, 1], 3, 0):
        plan = ijsp.Schedule(ijsp.Instance(tasks, [3, 5], weights), [0, 0, 1])
        runs = ijsp.simulate(plan, 2, execution="floor")
        assert (tuple(plan.tardiness), runs.costs.tolist()) == ((planned,) * 2, [on_floor] * 2)
        assert runs.completion_quantile(0.95).tolist() == [6, 5]
        assert runs.late_probabilities.tolist() == [1, 0]


def test_a_free_member_goes_to_the_task_that_the_plan_starts_first():
    tasks = [[(machine, 2)] for machine in range(4)]
    shop = ijsp.Instance(tasks, crews={"fitters": 1}, task_crews=["fitters"] * 4)
    runs = ijsp.simulate(ijsp.Schedule(shop, [2, 0, 3, 1]), 1, execution="floor")
    assert runs.completion_quantile(1).tolist() == [4, 8, 2, 6]


def test_a_set_up_holds_no_member():
    shop = ijsp.Instance(
        [[(0, 1)], [(1, 3)]],
        families=["a", None],
        setup_times={0: {(None, "a"): 2}},
        crews={"fitters": 1},
        task_crews=["fitters"] * 2,
    )
    plan = ijsp.Schedule(shop, [0, 1])
    assert plan.job_completions[:, 0].tolist() == [3, 6]
    assert ijsp.simulate(plan, 1, execution="floor").completion_quantile(1).tolist() == [4, 3]


def test_the_floor_does_not_depend_on_the_threads_or_the_vector_path(path):
    shop = shops.whole_shop(0, jobs=30)
    options = {"execution": "floor", "correlation": 0.3}
    found = ijsp.simulate(random_plan(shop, 0), 333, threads=3, **options)
    with shops.on_path("scalar"):
        wanted = ijsp.simulate(random_plan(shops.whole_shop(0, jobs=30), 0), 333, **options)
    assert found.costs.tolist() == wanted.costs.tolist()
    assert found.late_probabilities.tolist() == wanted.late_probabilities.tolist()


def test_a_simulation_tells_its_assumptions():
    def assumptions(runs):
        runs = pickle.loads(pickle.dumps(runs))
        return runs.execution, runs.distribution, runs.correlation

    plan = random_plan(shops.two_jobs(), 0)
    assert assumptions(ijsp.simulate(plan)) == ("fixed", "uniform", 0)
    runs = ijsp.simulate(plan, execution="floor", distribution="triangular", correlation=0.3)
    assert assumptions(runs) == ("floor", "triangular", 0.3)
    assert repr(runs).startswith("Simulation(1000 scenarios on the floor, mean=")
    own = ijsp.sample_scenarios(plan.instance, 5)
    assert assumptions(ijsp.simulate(plan, own, execution="floor")) == ("floor", None, None)


def test_bad_arguments():
    plan = random_plan(shops.two_jobs(), 0)
    with pytest.raises(ijsp.InputError, match="execution must be one of fixed, floor"):
        ijsp.simulate(plan, execution="shop")
    with pytest.raises(ijsp.InputError, match="scenario 0, task 1: the duration nan"):
        ijsp.simulate(plan, ([[1, np.nan, 1, 1]], [[5, 5]]), execution="floor")
