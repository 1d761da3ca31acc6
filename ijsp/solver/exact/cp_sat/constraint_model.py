"""The paper's constraint model for CP-SAT, widened to all that a shop can have.

Its rules are inequalities, so a solution's times may be later than those of its orders.
"""

import operator
from collections.abc import Callable, Iterator
from itertools import combinations, pairwise, permutations
from typing import Any, TypeAlias

import numpy as np
from ortools.sat.python import cp_model

from ijsp._model.types import Genes
from ijsp._native import assignments
from ijsp._native.compiled import compiled
from ijsp.solver.exact.cp_sat.crews import Crews, Stay
from ijsp.solver.exact.whole_shop import WholeCost, WholeShop

Time: TypeAlias = cp_model.LinearExprT


def size(shop: WholeShop) -> int:
    """The pairs of tasks, and of a task and a closed period, that the model treats one by one."""
    features, loads = shop.features, np.bincount(shop.machines)
    counted = np.full(len(loads), 0 if shop.is_crisp else 0.5)
    if features.setup_keys is not None:
        counted[np.isin(np.arange(len(loads)), features.setup_keys[:, 0])] = 1
    pairs = int((counted * loads * (loads - 1)).sum()) + shop.closed_pairs
    return pairs if shop.is_crisp else pairs + Crews.num_pairs(shop)


class Model:
    """Times for each column of a shop, with one machine per task and one order for them all."""

    def __init__(self, shop: WholeShop, keep_building: Callable[[], bool]) -> None:
        self.shop, self.model = shop, cp_model.CpModel()
        instance, features = shop.instance, shop.features
        machines = shop.machines
        cuts = np.cumsum(np.bincount(machines))[:-1]
        self._queues = [
            each.tolist() for each in np.split(np.argsort(machines, kind="stable"), cuts)
        ]
        self._tasks: list[int] = features.per_mode(np.arange(instance.num_tasks)).tolist()
        self._firsts = np.searchsorted(self._tasks, np.arange(instance.num_tasks + 1)).tolist()
        self._jobs: list[int] = instance.task_jobs[self._tasks].tolist()
        self._closed, self._past = features.calendars(), compiled(instance).ticks.past
        #: For each criterion and each column.
        self.costs: list[list[cp_model.LinearExpr]] = [[] for _ in shop.costs]
        #: For each mode, nothing or the literal that it is taken.
        self._taken: list[list[cp_model.IntVar]] = []
        #: For each column and each task.
        self._starts: list[list[cp_model.IntVar]] = []
        self._ends: list[list[Time]] = []
        #: For each column, and each mode of a machine that closes: those two in its open time.
        self._open: list[dict[int, tuple[Time, Time]]] = []
        #: For each column: each criterion's charges of the jobs, and their largest if it counts.
        self._charges: list[list[cp_model.IntVar]] = []
        #: Variables with the values that a hint gives them, from those of the earlier ones.
        self._derived: list[tuple[cp_model.IntVar, Callable[[dict[int, int]], int]]] = []
        #: Pairs of modes, with the literal that the first is earlier, or just before the second.
        self._orders: list[tuple[int, int, cp_model.IntVar]] = []
        self._arcs: list[tuple[int, int, cp_model.IntVar]] = []
        #: For each task, its position in the order of placing, where the times cannot tell that.
        self._ranks: list[cp_model.IntVar] = []
        self._crews = Crews(self.model, shop)
        self.complete = all(keep_building() for _ in self._build())

    def _build(self) -> Iterator[None]:
        """Yields between small steps."""
        shop, keys = self.shop, self.shop.features.setup_keys
        for first, last in pairwise(self._firsts):
            if last == first + 1:
                self._taken.append([])
            else:
                self._taken += [[self.model.new_bool_var("")] for _ in range(first, last)]
                self.model.add_exactly_one(taken for (taken,) in self._taken[first:])
        for column in range(shop.durations.shape[1]):
            yield from self._add_column(column)
        with_setups = set() if keys is None else set(keys[:, 0].tolist())
        has_empty_tasks = not shop.durations.any(axis=1).all()
        if (with_setups and has_empty_tasks) or self._crews.need_ranks:
            self._add_ranks()
        for machine, queue in enumerate(self._queues):
            if machine in with_setups and queue:
                yield from self._add_circuit(machine, queue)
            elif len(self._starts) > 1:
                yield from self._add_orders(queue)
        if self._crews.need_ranks:
            yield from self._crews.add_order(self._ranks)

    def _add_column(self, column: int) -> Iterator[None]:
        """Constraints (6) to (13) of the paper, for one bound."""
        shop, model, features = self.shop, self.model, self.shop.features
        durations, firsts = shop.durations[:, column].tolist(), shop.instance.first_tasks.tolist()
        own = features.with_times(lambda times: times[:, [column]])
        horizon = int(own.horizon(shop.durations[:, [column]], shop.release_dates))
        waits = [0] * firsts[-1] if own.waits is None else list(map(int, own.waits[:, 0]))
        self._starts.append([])
        self._ends.append([])
        self._open.append({})
        completions: list[Time] = []
        stays: list[cp_model.IntervalVar] = []
        for job in range(shop.instance.num_jobs):
            ready: Time = int(shop.release_dates[job])
            for task in range(firsts[job], firsts[job + 1]):
                yield
                stays += self._add_task(task, durations, horizon)
                model.add(self._starts[-1][task] >= ready)
                ready = self._ends[-1][task] + waits[task]
            completions.append(ready)
        if features.precedences is not None:
            for earlier, later in features.precedences.tolist():
                model.add(self._starts[-1][later] >= self._ends[-1][earlier] + waits[earlier])
        yield from self._crews.add_column(list(map(Stay, self._tasks, self._taken, stays)))
        for machine, queue in enumerate(self._queues):
            model.add_no_overlap([stays[mode] for mode in queue])
            if self._past:
                for mode in queue:
                    free, start = (
                        self._opening(machine, column)[0],
                        self._starts[-1][self._tasks[mode]],
                    )
                    model.add(start >= free).only_enforce_if(self._taken[mode])
        self._charges.append([])
        for cost, columns in zip(shop.costs, self.costs, strict=True):
            columns.append(self._add_cost(cost, completions, column, horizon))

    def _opening(self, machine: int, column: int) -> tuple[Time, Time]:
        """When a machine is free for its first task, also in its open time."""
        past, now = self._past, self.shop.features.now
        if past is None or now is None or machine >= len(past.running):
            return 0, 0
        if (mode := int(past.running[machine])) >= 0:
            return self._ends[column][self._tasks[mode]], self._open[column].get(mode, (0, 0))[1]
        time, calendar = now[0, column], self._closed.get(machine)
        return int(time), int(time if calendar is None else calendar.open_time(time))

    def _add_task(
        self, task: int, durations: list[int], horizon: int
    ) -> list[cp_model.IntervalVar]:
        """Adds it to the last column, and returns its stay on each of its machines."""
        model, modes = self.model, range(self._firsts[task], self._firsts[task + 1])
        machines = self.shop.machines[modes].tolist()
        least = min(durations[mode] for mode in modes)
        start = model.new_int_var(0, horizon - least, "")
        self._starts[-1].append(start)
        if len(modes) == 1 and machines[0] not in self._closed:
            self._ends[-1].append(start + least)
            return [model.new_fixed_size_interval_var(start, least, "")]

        end, span = model.new_int_var(least, horizon, ""), model.new_int_var(least, horizon, "")
        self._ends[-1].append(end)
        self._derived.append((span, lambda values: values[end.index] - values[start.index]))
        model.new_interval_var(start, span, end, "")
        literals: list[Any] = [next(iter(self._taken[mode]), True) for mode in modes]
        model.add(span >= sum(map(operator.mul, durations[modes.start : modes.stop], literals)))
        stays = []
        for mode, machine, taken in zip(modes, machines, literals, strict=True):
            duration = durations[mode]
            if machine in self._closed:
                self._open[-1][mode] = begun, done = (
                    self._clock(machine, start, horizon),
                    self._clock(machine, end, horizon),
                )
                model.add(done - begun >= duration).only_enforce_if(taken)
                if duration == 0:
                    model.add(span == 0).only_enforce_if(taken)
                stays.append(model.new_optional_interval_var(start, span, end, taken, ""))
            else:
                model.add(span == duration).only_enforce_if(taken)
                stays.append(model.new_optional_fixed_size_interval_var(start, duration, taken, ""))
        return stays

    def _clock(self, machine: int, time: cp_model.IntVar, horizon: int) -> cp_model.IntVar:
        """For how long the machine has been open at a time.

        That is a piecewise linear function of the time. Two literals per closed period say on
        which side of its beginning and of its end the time lies, so that a bound on either
        variable gives the exact bound on the other.
        """
        model, calendar = self.model, self._closed[machine]
        reading = model.new_int_var(0, horizon, "")
        self._derived.append(
            (reading, lambda values: int(calendar.open_time(np.array(values[time.index]))))
        )

        def is_at_least(least: int) -> cp_model.IntVar:
            literal = model.new_bool_var("")
            model.add(time >= least).only_enforce_if(literal)
            model.add(time < least).only_enforce_if(~literal)
            self._derived.append((literal, lambda values: values[time.index] >= least))
            return literal

        closed_time = 0  # in the periods so far
        model.add(reading <= time)
        for begin, end in calendar.exceptions.astype(np.int64).tolist():
            has_begun, has_ended = is_at_least(begin + 1), is_at_least(end)
            model.add(reading >= time - closed_time).only_enforce_if(~has_begun)
            model.add(reading >= begin - closed_time).only_enforce_if(has_begun)
            model.add(reading <= begin - closed_time).only_enforce_if(~has_ended)
            closed_time += end - begin
            model.add(reading <= time - closed_time).only_enforce_if(has_ended)
        model.add(reading >= time - closed_time)
        return reading

    def _add_cost(
        self, cost: WholeCost, ends: list[Time], column: int, horizon: int
    ) -> cp_model.LinearExpr:
        model, weights = self.model, cost.weights.tolist()
        most = cost.charges(np.full(len(ends), horizon), column)
        charges = [model.new_int_var(0, highest, "") for highest in most]
        self._charges[column] += charges
        for charge, end, date in zip(charges, ends, cost.dates[:, column].tolist(), strict=True):
            if cost.criterion.counts_jobs:
                model.add(end <= date).only_enforce_if(~charge)
            else:
                model.add(charge >= end - date)
        if not cost.criterion.is_min_max:
            return cp_model.LinearExpr.weighted_sum(charges, weights)
        largest = model.new_int_var(0, cost.total(most), "")
        self._charges[column].append(largest)
        for weight, charge in zip(weights, charges, strict=True):
            model.add(largest >= weight * charge)
        return largest

    def _add_orders(self, queue: list[int]) -> Iterator[None]:
        """Ties the bounds to one order, which (12) and (13) as printed do not."""
        for a, b in combinations(queue, 2):
            yield
            if self._jobs[a] != self._jobs[b]:
                a_first, both = self.model.new_bool_var(""), self._taken[a] + self._taken[b]
                self._orders.append((a, b, a_first))
                self._add_precedence(a, b, [a_first, *both])
                self._add_precedence(b, a, [~a_first, *both])

    def _add_precedence(self, a: int, b: int, conditions: list[cp_model.LiteralT]) -> None:
        first, second = self._tasks[a], self._tasks[b]
        for starts, ends in zip(self._starts, self._ends, strict=True):
            self.model.add(ends[first] <= starts[second]).only_enforce_if(conditions)
        if self._crews.need_ranks:
            self.model.add(self._ranks[first] < self._ranks[second]).only_enforce_if(conditions)

    def _add_ranks(self) -> None:
        """Times cannot order empty tasks for their set-ups, nor two columns' tasks for a crew."""
        instance = self.shop.instance
        self._ranks = [self.model.new_int_var(0, instance.num_tasks, "") for _ in instance.machines]
        for task in np.flatnonzero(np.diff(instance.task_jobs) == 0).tolist():
            self.model.add(self._ranks[task] < self._ranks[task + 1])
        precedences = self.shop.features.precedences
        if precedences is not None:
            for earlier, later in precedences.tolist():
                self.model.add(self._ranks[earlier] < self._ranks[later])

    def _add_circuit(self, machine: int, queue: list[int]) -> Iterator[None]:
        """A tour through the modes that are taken. Node 0, or ~machine, is where it begins."""
        last = -1 if self._past is None else self._past.lasts[machine]
        model, tasks = self.model, np.append(last, np.take(self._tasks, queue))
        pairs = np.repeat(tasks, len(tasks)), np.tile(tasks, len(tasks))
        setups = self.shop.features.setups_between(np.full(len(tasks) ** 2, machine), *pairs)
        times = setups.astype(np.int64).reshape(len(tasks), len(tasks), -1).tolist()
        arcs = [(i + 1, i + 1, ~self._taken[a][0]) for i, a in enumerate(queue) if self._taken[a]]
        nodes = list(enumerate([-1, *queue]))
        for (i, a), (j, b) in [(nodes[0], nodes[0]), *permutations(nodes, 2)]:
            yield
            if i and j and self._jobs[a] == self._jobs[b] and b < a:
                continue
            follows = model.new_bool_var("")
            arcs.append((i, j, follows))
            self._arcs.append((a if i else ~machine, b if j else ~machine, follows))
            if not i and not j:
                for mode in queue:
                    model.add_bool_or([~follows, *(~taken for taken in self._taken[mode])])
            elif j:
                self._add_setup(machine, a, b, times[i][j], follows)
        model.add_circuit(arcs)

    def _add_setup(
        self, machine: int, a: int, b: int, times: list[int], follows: cp_model.IntVar
    ) -> None:
        """Between two modes, or after the machine's opening if `a` is negative."""
        first, second = self._tasks[a], self._tasks[b]
        if self._ranks and a >= 0:
            self.model.add(self._ranks[first] < self._ranks[second]).only_enforce_if(follows)
        for column, (time, clocks) in enumerate(zip(times, self._open, strict=True)):
            own = self._ends[column][first], clocks.get(a, (0, 0))[1]
            end, done = self._opening(machine, column) if a < 0 else own
            self.model.add(end + time <= self._starts[column][second]).only_enforce_if(follows)
            if b in clocks and time:
                self.model.add(done + time <= clocks[b][0]).only_enforce_if(follows)

    def hint(self, sequence: Genes) -> None:
        """Gives every variable its value in a known schedule."""
        shop, values = self.shop, dict[int, int]()
        sequence = sequence.copy()
        compiled(shop.instance).pin(sequence[None])

        def give(variables: list[Time] | list[cp_model.IntVar], numbers: list[int]) -> None:
            for variable, number in zip(variables, numbers, strict=True):
                if isinstance(variable, cp_model.IntVar):
                    values[variable.index] = int(number)

        timings = [shop.timed(sequence, column) for column in range(len(self._charges))]
        for column, (timed, variables) in enumerate(zip(timings, self._charges, strict=True)):
            charged = []
            for cost in shop.costs:
                charges = cost.charges(timed.completions, column)
                charged += charges + [cost.total(charges)] * cost.criterion.is_min_max
            give(self._ends[column], timed.ends.tolist())
            give(self._starts[column] + variables, timed.starts.tolist() + charged)
        positions = np.argsort(assignments.jobs_of(sequence), kind="stable").tolist()
        give(self._ranks, positions[: len(self._ranks)])
        chosen, next_of = (
            set(assignments.modes_of(shop.instance, sequence).tolist()),
            dict[int, int](),
        )
        for machine, queue in enumerate(self._queues):
            tour = sorted(chosen.intersection(queue), key=lambda each: positions[self._tasks[each]])
            next_of.update(pairwise([~machine, *tour, ~machine]))
        values |= {own[0].index: each in chosen for each, own in enumerate(self._taken) if own}
        values |= {follows.index: next_of.get(a) == b for a, b, follows in self._arcs}
        for a, b, a_first in self._orders:
            values[a_first.index] = positions[self._tasks[a]] < positions[self._tasks[b]]
        values |= self._crews.hint(positions, chosen, timings)
        for variable, value in self._derived:
            values[variable.index] = value(values)
        self.model.clear_hints()  # type: ignore[no-untyped-call]
        self.model.proto.solution_hint.vars.extend(list(values))
        self.model.proto.solution_hint.values.extend(list(map(int, values.values())))

    def sequence(self, value_of: Callable[[Time], int]) -> Genes:
        """A solution's assigned genes: by rank if a crew needs that, and else by start and end."""
        instance = self.shop.instance
        starts, ends = (
            np.sum([list(map(value_of, c)) for c in t], axis=0) for t in (self._starts, self._ends)
        )
        ranks = list(map(value_of, self._ranks))
        order = np.lexsort((ranks,) if self._crews.need_ranks else (ranks or ends, ends, starts))
        chosen = [all(map(value_of, taken)) for taken in self._taken]
        machines = instance._modes.machines[chosen]
        return assignments.assigned(instance, instance.task_jobs[order], machines, "sequence")
