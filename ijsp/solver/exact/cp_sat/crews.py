"""Crews in the constraint model.

Each column of times has a cumulative constraint per crew. For one column that is exact: if the
tasks are placed in the order of their starts, none waits for a member beyond its start.

For two columns it is only a relaxation, since each column could serve the tasks in an order of its
own. So all tasks also get ranks, which are the order of placing. In each column, fewer tasks of
lower rank than the crew has members may end after a task's start.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple, cast

import numpy as np
from ortools.sat.python import cp_model

from ijsp._model.features import NO_CREW
from ijsp._native.compiled import compiled
from ijsp.solver.exact.whole_shop import Timed, WholeShop


class Stay(NamedTuple):
    """A mode in one column: from its start to its end, pauses included."""

    task: int
    taken: list[cp_model.IntVar]  # nothing, or the literal that the mode is taken
    interval: cp_model.IntervalVar

    @property
    def start(self) -> cp_model.LinearExpr:
        return cast(cp_model.LinearExpr, self.interval.start_expr())

    @property
    def length(self) -> cp_model.LinearExpr:
        return cast(cp_model.LinearExpr, self.interval.size_expr())

    @property
    def end(self) -> cp_model.LinearExpr:
        return cast(cp_model.LinearExpr, self.interval.end_expr())


class _Crew(NamedTuple):
    size: int
    running: list[int]  # modes that hold a member ahead of all others
    planned: list[int]  # modes that may need one


def _short_crews(shop: WholeShop) -> list[_Crew]:
    """The crews that may have more tasks than members."""
    features, past = shop.features, compiled(shop.instance).ticks.past
    if features.crews is None or features.crew_sizes is None:
        return []
    is_running = np.isin(np.arange(len(features.crews)), () if past is None else past.running)
    crews = []
    for crew in np.unique(features.crews[features.crews != NO_CREW]).tolist():
        modes, size = np.flatnonzero(features.crews == crew), int(features.crew_sizes[crew])
        running, planned = modes[is_running[modes]], modes[~is_running[modes]]
        if len(modes) > size and len(planned):
            crews.append(_Crew(size, running.tolist(), planned.tolist()))
    return crews


class Crews:
    """Adds the constraints of a shop's crews to a model, column by column."""

    def __init__(self, model: cp_model.CpModel, shop: WholeShop) -> None:
        self._model, self._shop, self._crews = model, shop, _short_crews(shop)
        self.need_ranks = bool(self._crews) and shop.durations.shape[1] > 1
        #: For each column and each mode.
        self._stays: list[list[Stay]] = []
        #: For each column and each crew, the ends of the running tasks that keep it from others.
        self._held_until: list[list[list[int]]] = []
        #: For two tasks, the literal that the first has the lower rank.
        self._is_earlier: dict[tuple[int, int], cp_model.IntVar] = {}
        #: A column, two modes, and the literal that the first holds a member at the second's
        #: start although it is served earlier.
        self._overlaps: list[tuple[int, int, int, cp_model.IntVar]] = []
        #: A column, a time, a mode, and the literal that the mode starts before that time.
        self._early_starts: list[tuple[int, int, int, cp_model.IntVar]] = []

    @staticmethod
    def num_pairs(shop: WholeShop) -> int:
        """How many ordered pairs of modes `add_order` looks at."""
        return sum(len(crew.planned) * (len(crew.planned) - 1) for crew in _short_crews(shop))

    def add_column(self, stays: list[Stay]) -> Iterator[None]:
        """Yields between small steps, as `add_order` does."""
        shop, column = self._shop, len(self._stays)
        self._stays.append(stays)
        self._held_until.append([[] for _ in self._crews])
        if any(crew.running for crew in self._crews):
            # A running task ends at the same time in every schedule.
            ends = shop.timed(shop.instance.task_jobs, column).ends.tolist()
            for crew, held_until in zip(self._crews, self._held_until[-1], strict=True):
                held_until += sorted(ends[stays[each].task] for each in crew.running)[-crew.size :]
        for crew, held_until in zip(self._crews, self._held_until[-1], strict=True):
            yield
            is_empty = (shop.durations[crew.planned, column] == 0).tolist()
            self._add_capacity(crew, [stays[each] for each in crew.planned], is_empty, held_until)

    def _add_capacity(
        self, crew: _Crew, stays: list[Stay], is_empty: list[bool], held_until: list[int]
    ) -> None:
        """The cumulative constraint.

        It would ignore a task of no duration, which needs a member for an instant. If there are
        such tasks, the time 2t stands for the instant t, and 2t + 1 for the tick that follows. One
        member can serve all of them in one instant, so each demands only a share of a member.
        """
        model, num_empty = self._model, sum(is_empty)
        scale, member = (2, num_empty) if num_empty else (1, 1)
        intervals = [model.new_fixed_size_interval_var(0, scale * end, "") for end in held_until]
        demands = [member] * len(intervals)
        for stay, takes_no_time in zip(stays, is_empty, strict=True):
            interval, start = stay.interval, stay.start
            is_present = stay.taken[0] if stay.taken else True
            if takes_no_time:
                interval = model.new_optional_fixed_size_interval_var(2 * start, 1, is_present, "")
            elif num_empty:
                size, end = 2 * stay.length - 1, 2 * stay.end
                interval = model.new_optional_interval_var(2 * start + 1, size, end, is_present, "")
            intervals.append(interval)
            demands.append(1 if takes_no_time else member)
        model.add_cumulative(intervals, demands, crew.size * member)

    def add_order(self, ranks: list[cp_model.IntVar]) -> Iterator[None]:
        """Makes each crew serve its tasks in the order of their ranks, in all columns."""
        machines, jobs = self._shop.machines, self._shop.instance.task_jobs
        tasks = [stay.task for stay in self._stays[0]]
        for number, crew in enumerate(self._crews):
            # For each mode and each column, literals of the members that others hold.
            held = {mode: self._held_by_running(number, mode) for mode in crew.planned}
            for a, b in combinations(crew.planned, 2):
                yield
                # On one machine and in one job, the task of lower rank ends in time anyway.
                if machines[a] == machines[b] or jobs[tasks[a]] == jobs[tasks[b]]:
                    continue
                a_first = self._order_of(tasks[a], tasks[b], ranks)
                for column in range(len(self._stays)):
                    held[b][column].append(self._overlap(column, a, b, a_first))
                    held[a][column].append(self._overlap(column, b, a, ~a_first))
            for columns in held.values():
                for literals in columns:
                    self._model.add(cp_model.LinearExpr.sum(literals) < crew.size)

    def _order_of(self, first: int, second: int, ranks: list[cp_model.IntVar]) -> cp_model.IntVar:
        if (first, second) not in self._is_earlier:
            self._is_earlier[first, second] = literal = self._model.new_bool_var("")
            self._model.add(ranks[first] < ranks[second]).only_enforce_if(literal)
            self._model.add(ranks[second] < ranks[first]).only_enforce_if(~literal)
        return self._is_earlier[first, second]

    def _overlap(self, column: int, a: int, b: int, a_first: cp_model.LiteralT) -> cp_model.IntVar:
        """A literal that is true if mode a is served before b, and ends after b's start."""
        first, second = self._stays[column][a], self._stays[column][b]
        overlaps = self._model.new_bool_var("")
        self._model.add(first.end <= second.start).only_enforce_if(
            [a_first, ~overlaps, *first.taken, *second.taken]
        )
        self._overlaps.append((column, a, b, overlaps))
        return overlaps

    def _held_by_running(self, crew: int, mode: int) -> list[list[cp_model.IntVar]]:
        """For each column and running task, a literal that is true if it outlasts that start."""
        columns: list[list[cp_model.IntVar]] = [[] for _ in self._stays]
        for column, literals in enumerate(columns):
            stay = self._stays[column][mode]
            for end in self._held_until[column][crew]:
                literals.append(is_early := self._model.new_bool_var(""))
                self._model.add(stay.start >= end).only_enforce_if([~is_early, *stay.taken])
                self._early_starts.append((column, end, mode, is_early))
        return columns

    def hint(self, ranks: list[int], chosen: set[int], timings: list[Timed]) -> dict[int, bool]:
        """Each literal's value, by its index, in a schedule with these modes and times."""
        tasks = [stay.task for stay in self._stays[0]]
        starts = [timed.starts[tasks].tolist() for timed in timings]
        ends = [timed.ends[tasks].tolist() for timed in timings]
        values = {lit.index: ranks[a] < ranks[b] for (a, b), lit in self._is_earlier.items()}
        for column, a, b, overlaps in self._overlaps:
            is_earlier = a in chosen and b in chosen and ranks[tasks[a]] < ranks[tasks[b]]
            values[overlaps.index] = is_earlier and ends[column][a] > starts[column][b]
        for column, end, mode, is_early in self._early_starts:
            values[is_early.index] = mode in chosen and starts[column][mode] < end
        return values
