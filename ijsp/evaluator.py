"""Fast evaluation of sequences."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, NoReturn, overload

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments, criteria
from ijsp._model.choices import (
    DECODERS,
    RANKINGS,
    CriterionName,
    DecoderName,
    DistributionName,
    RankingName,
)
from ijsp._model.scenarios import MAX_SCENARIOS, ScenariosLike, checked
from ijsp._model.types import Floats, Genes, Immutable, Integers
from ijsp._native import assignments, stores
from ijsp._native.compiled import compiled
from ijsp._native.decoding import Decoder
from ijsp._native.neighbourhood import Neighbourhood, Outcome
from ijsp._native.parallel import EXECUTIONS_PER_DECODING, TASKS_PER_CALL, WORK_PER_CALL, map_blocks
from ijsp._native.sequences import check_range, refuse, task_pair, whole_numbers
from ijsp.errors import InfeasibleError, InputError
from ijsp.feasibility import describe_task
from ijsp.instance import Instance
from ijsp.interval import Interval, unchecked_interval
from ijsp.schedule import Schedule

if TYPE_CHECKING:
    from ijsp._native.capi import Handle
    from ijsp._native.improving import Improver

_MAX_EVALUATIONS = 10**9


class Evaluator(Immutable):
    """Decodes the sequences of one instance, and gives their costs.

    A sequence lists job numbers from 0, each as often as the job has tasks. The k-th mention of a
    job stands for its k-th task. Every sequence is checked, and a wrong one raises `InputError`. An
    evaluator can be used from many threads at once, and can be pickled. docs/embedding.md shows it
    inside other optimisers.

    Parameters
    ----------
    instance
        The shop.
    decoder
        ``"insertion"`` puts each task in the first gap of its machine in which both bounds fit, as
        the paper does. ``"append"`` puts each task after its machine's last task. In a shop with
        crews, both decoders append.
    criterion
        The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date, and
        else the makespan.

    Attributes
    ----------
    instance
        The shop.
    decoder
        The decoder's name.
    criterion
        The criterion's name, also if it was chosen by default.

    Examples
    --------
    >>> shop = ijsp.Instance([[(0, 3, 5), (1, 2)], [(1, 4, 6), (0, 1)]], due_dates=[(6, 8), 7])
    >>> evaluator = ijsp.Evaluator(shop)
    >>> evaluator.evaluate([0, 1, 0, 1])
    Interval(0, 2)
    >>> evaluator.evaluate_batch([[0, 1, 0, 1], [0, 0, 1, 1]]).tolist()
    [[0.0, 2.0], [3.0, 8.0]]
    """

    instance: Instance
    decoder: DecoderName
    criterion: CriterionName
    _decoder: Decoder
    #: The cost of a sequence that needs no check or conversion in Python, and else None.
    _directly: Callable[[object], tuple[float, float] | None]

    def __init__(
        self,
        instance: Instance,
        decoder: DecoderName = "insertion",
        *,
        criterion: CriterionName | None = None,
    ) -> None:
        arguments.instance_of("instance", instance, Instance)
        arguments.choice("decoder", decoder, DECODERS)
        chosen = criteria.chosen(criterion, instance.due_dates)
        self._fill(instance=instance, decoder=decoder, criterion=chosen.name)
        self._fill(_decoder=compiled(instance, chosen).decoder(decoder))
        has_assignments = instance._alternatives is not None
        self._fill(_directly=(lambda _: None) if has_assignments else self._decoder.evaluate)

    @cached_property
    def _scheduler(self) -> Decoder:
        """A schedule has its tardiness, whatever the criterion."""
        is_same = self.criterion == criteria.TARDINESS.name
        return self._decoder if is_same else compiled(self.instance).decoder(self.decoder)

    def evaluate(self, sequence: ArrayLike, *, machines: ArrayLike | None = None) -> Interval:
        """The interval of a sequence's cost under the criterion.

        Parameters
        ----------
        sequence
            The job numbers, with shape (tasks,). Each job is listed as often as it has tasks.
        machines
            The machine of each task, with shape (tasks,). By default a task with alternatives takes
            the machine on which it ends first.
        """
        bounds = self._directly(sequence) if machines is None else None
        if bounds is None:
            genes = self._genes(sequence, machines, "sequence", 1)
            bounds = self._decoder.evaluate(genes) or self._refuse(genes, "sequence")
        return unchecked_interval(bounds)

    def evaluate_batch(
        self, sequences: ArrayLike, threads: int | None = 1, *, machines: ArrayLike | None = None
    ) -> Floats:
        """The costs of many sequences.

        Parameters
        ----------
        sequences
            A sequence in each row, with shape (count, tasks). C-ordered int32 and int64 arrays are
            read in place.
        threads
            The number of threads, or None for all cores. The result does not depend on the number.
        machines
            The machine of each task, with shape (tasks,) for all rows or (count, tasks). By default
            a task with alternatives takes the machine on which it ends first.

        Returns
        -------
        numpy.ndarray
            The lower and the upper cost of each row, with shape (count, 2).
        """
        rows = self._genes(sequences, machines)
        costs = np.empty((len(rows), 2))
        self._by_blocks(rows, lambda at: self._decoder.evaluate_rows(rows[at], costs[at]), threads)
        return costs

    @overload
    def decode_batch(
        self,
        sequences: ArrayLike,
        threads: int | None = 1,
        *,
        machines: ArrayLike | None = None,
        return_machines: Literal[False] = False,
    ) -> tuple[Genes, Floats]: ...

    @overload
    def decode_batch(
        self,
        sequences: ArrayLike,
        threads: int | None = 1,
        *,
        machines: ArrayLike | None = None,
        return_machines: Literal[True],
    ) -> tuple[Genes, Floats, Genes]: ...

    def decode_batch(
        self,
        sequences: ArrayLike,
        threads: int | None = 1,
        *,
        machines: ArrayLike | None = None,
        return_machines: bool = False,
    ) -> tuple[Genes, Floats] | tuple[Genes, Floats, Genes]:
        """Each row's own sequence, as `decode` gives it, and its cost.

        This is the write-back of a genetic algorithm. Appending an own sequence on the same
        machines gives the row's schedule again.

        Parameters
        ----------
        sequences
            A sequence in each row, with shape (count, tasks).
        threads
            The number of threads, or None for all cores. The result does not depend on the number.
        machines
            The machine of each task, with shape (tasks,) for all rows or (count, tasks). By default
            a task with alternatives takes the machine on which it ends first.
        return_machines
            Whether to return the machines too.

        Returns
        -------
        own : numpy.ndarray
            The own sequences, with shape (count, tasks).
        costs : numpy.ndarray
            The lower and the upper cost of each row, with shape (count, 2).
        machines : numpy.ndarray
            Only with `return_machines`: the machine of each task, with shape (count, tasks).
        """
        rows = self._genes(sequences, machines)
        own, costs = np.empty(rows.shape, np.int32), np.empty((len(rows), 2))
        self._by_blocks(
            rows, lambda at: self._decoder.evaluate_rows(rows[at], costs[at], own[at]), threads
        )
        if not return_machines:
            return self._without_assignments(own), costs
        modes = np.broadcast_to(assignments.modes_of(self.instance, own), own.shape)
        return self._without_assignments(own), costs, self.instance._modes.machines[modes]

    def completions_batch(
        self, sequences: ArrayLike, threads: int | None = 1, *, machines: ArrayLike | None = None
    ) -> Floats:
        """When each job is complete in each row's schedule, for objectives of your own.

        Parameters
        ----------
        sequences
            A sequence in each row, with shape (count, tasks).
        threads
            The number of threads, or None for all cores. The result does not depend on the number.
        machines
            The machine of each task, with shape (tasks,) for all rows or (count, tasks). By default
            a task with alternatives takes the machine on which it ends first.

        Returns
        -------
        numpy.ndarray
            The earliest and the latest completion in the shop's unit, with shape (count, jobs, 2).
        """
        rows = self._genes(sequences, machines)
        ends = np.empty((len(rows), self.instance.num_jobs, 2))
        self._by_blocks(rows, lambda at: self._decoder.completion_rows(rows[at], ends[at]), threads)
        return ends

    def simulate_batch(
        self,
        sequences: ArrayLike,
        scenarios: ScenariosLike = 256,
        seed: int = 0,
        threads: int | None = 1,
        *,
        distribution: DistributionName = "uniform",
        correlation: float = 0.0,
        machines: ArrayLike | None = None,
    ) -> Floats:
        """The costs of each row's schedule when it is executed in fixed orders.

        All rows meet the same scenarios, which `simulate` draws too if it has the same arguments.

        Parameters
        ----------
        sequences
            A sequence in each row, with shape (count, tasks).
        scenarios
            How many scenarios to draw, or your own durations and due dates, in the shapes that
            `sample_scenarios` returns.
        seed
            The seed of the scenarios.
        threads
            The number of threads, or None for all cores. The result does not depend on the number.
        distribution
            How each duration is drawn from its interval: ``"uniform"``, or ``"triangular"`` with
            the peak at `Instance.likely_durations`. Due dates are always uniform.
        correlation
            How much the tasks' durations rise and fall together, from 0 to 1, as in `simulate`.
        machines
            The machine of each task, with shape (tasks,) for all rows or (count, tasks). By default
            a task with alternatives takes the machine on which it ends first.

        Returns
        -------
        numpy.ndarray
            The executed costs, with shape (count, scenarios).
        """
        rows = self._narrow(sequences, machines)
        chosen = checked(self.instance, scenarios, seed, distribution, correlation)
        if len(rows) * chosen.size > MAX_SCENARIOS:
            raise InputError(
                f"sequences × scenarios is above the limit of {MAX_SCENARIOS:,} values"
            )
        costs = np.empty((len(rows), chosen.size))

        def execute(part: slice) -> None:
            store = stores.stored(self._decoder, chosen, part)
            effort = 1 + (part.stop - part.start) / EXECUTIONS_PER_DECODING
            self._by_blocks(
                rows, lambda at: store.execute(rows[at], costs[at, part]), threads, effort
            )

        map_blocks(execute, chosen.size, stores.part_size(self.instance), threads=1)
        return costs

    def improve_batch(
        self,
        sequences: ArrayLike,
        evaluations: int = 2000,
        ranking: RankingName = "mp",
        seed: int = 0,
        threads: int | None = 1,
        *,
        machines: ArrayLike | None = None,
    ) -> tuple[Genes, Floats]:
        """Runs a local search from each row.

        No row gets worse under `ranking`. A row's result depends on its genes and on the arguments,
        but not on its index, the other rows or the threads.

        Parameters
        ----------
        sequences
            A sequence in each row, with shape (count, tasks). The array is left unchanged.
        evaluations
            The work for each row. One evaluation is the work of timing every task once.
        ranking
            The order of the costs' intervals, one of `RANKINGS`.
        seed
            The seed of the search's random numbers.
        threads
            The number of threads, or None for all cores. The result does not depend on the number.
        machines
            The machine of each task, with shape (tasks,) for all rows or (count, tasks). By default
            a task with alternatives takes the machine on which it ends first. Given machines are
            kept, and the costs are for those machines.

        Returns
        -------
        sequences : numpy.ndarray
            The improved sequences, with shape (count, tasks).
        costs : numpy.ndarray
            Their lower and upper costs, with shape (count, 2).
        """
        rows = self._narrow(sequences, machines).copy()
        evaluations = arguments.whole("evaluations", evaluations, 1, _MAX_EVALUATIONS)
        number = RANKINGS.index(arguments.choice("ranking", ranking, RANKINGS))
        seed, costs, improve = (
            arguments.seed(seed),
            np.empty((len(rows), 2)),
            self._improver.improve,
        )
        effort = 1 + evaluations * TASKS_PER_CALL / WORK_PER_CALL
        self._by_blocks(
            rows,
            lambda at: improve(rows[at], evaluations, number, seed, costs[at]),
            threads,
            effort,
        )
        return self._without_assignments(rows), costs

    def neighbours(
        self, sequence: ArrayLike, *, machines: ArrayLike | None = None
    ) -> tuple[Genes, Floats]:
        """The swaps on a schedule's critical paths, and the exact cost after each swap.

        The schedule is ``Schedule(instance, sequence, machines=machines)``, which appends, whatever
        this evaluator's decoder is. A swap is of two tasks that are adjacent on a machine and on a
        critical path of either bound. Swaps that would make a cycle are left out. All tasks keep
        their machines.

        Parameters
        ----------
        sequence
            The job numbers, with shape (tasks,). Each job is listed as often as it has tasks.
        machines
            The machine of each task, with shape (tasks,). By default a task with alternatives takes
            the machine on which it ends first.

        Returns
        -------
        swaps : numpy.ndarray
            The earlier and the later task of each swap, with shape (count, 2).
        costs : numpy.ndarray
            The lower and the upper cost after each swap, with shape (count, 2).

        Examples
        --------
        >>> shop = ijsp.Instance([[(0, 4, 6)], [(0, 1, 2)]], due_dates=[8, 2])
        >>> evaluator = ijsp.Evaluator(shop, "append")
        >>> swaps, costs = evaluator.neighbours([0, 1])
        >>> swaps.tolist(), costs.tolist()
        ([[0, 1]], [[0.0, 0.0]])
        >>> evaluator.swapped([0, 1], swaps[0]).tolist()
        [1, 0]
        """
        genes = self._narrow(sequence, machines, "sequence", 1)
        return self._neighbourhood.neighbours(genes) or self._refuse(genes, "sequence")

    def swapped(
        self, sequence: ArrayLike, swap: ArrayLike, *, machines: ArrayLike | None = None
    ) -> Genes:
        """The sequence of a neighbour. Appending it on the same machines gives that schedule.

        The earlier task is placed just after the later task, together with the tasks between the
        two that depend on the earlier task. Crews serve in the new order too.

        Parameters
        ----------
        sequence
            The job numbers, with shape (tasks,). Each job is listed as often as it has tasks.
        swap
            The numbers of two tasks that are adjacent on a machine, such as a row of the swaps from
            `neighbours`.
        machines
            The machine of each task, with shape (tasks,). By default a task with alternatives takes
            the machine on which it ends first.

        Returns
        -------
        numpy.ndarray
            The new sequence, with shape (tasks,).

        Raises
        ------
        InfeasibleError
            If the swap would make a cycle.
        """
        genes = self._narrow(sequence, machines, "sequence", 1)
        one, other = task_pair(swap, "swap", self.instance.num_tasks)
        result = np.empty_like(genes)
        outcome = self._neighbourhood.swap(genes, one, other, result)
        if outcome == Outcome.WRONG_SEQUENCE:
            self._refuse(genes, "sequence")
        if outcome != Outcome.DONE:
            self._refuse_swap(genes, one, other, outcome)
        neighbour: Genes = self._without_assignments(result)
        return neighbour

    def _refuse_swap(self, genes: Genes, one: int, other: int, outcome: Outcome) -> NoReturn:
        instance, actuals = self.instance, self.instance._features.actuals
        for task in one, other:
            if actuals is not None and not np.isnan(actuals[task, 0]):
                raise InputError(f"swap: {describe_task(instance, task)} has already begun")
        both = f"{describe_task(instance, one)} and {describe_task(instance, other)}"
        # The kernels give each job a machine of its own at a vendor.
        at_vendor = instance._features.is_vendor(Schedule._of_genes(instance, genes).machines)
        if outcome == Outcome.NOT_ADJACENT or at_vendor[one]:
            raise InputError(f"swap: {both} are not adjacent on a machine")
        raise InfeasibleError(f"swap: {both} cannot change places, as one depends on the other")

    @cached_property
    def _neighbourhood(self) -> Neighbourhood:
        return compiled(self.instance, criteria.BY_NAME[self.criterion]).neighbourhood

    @cached_property
    def _improver(self) -> Improver:
        from ijsp._local_search.improving import improver  # would slow `import ijsp`

        return improver(compiled(self.instance, criteria.BY_NAME[self.criterion]), self._decoder)

    @property
    def _handle(self) -> Handle:
        """Made on first use, and only once, since the C interface points into it."""
        if "_kept_handle" not in vars(self):
            from ijsp._native.capi import Handle  # would slow `import ijsp`

            vars(self).setdefault("_kept_handle", Handle(self._improver, self._neighbourhood))
        kept: Handle = vars(self)["_kept_handle"]
        return kept

    def _genes(
        self, given: ArrayLike, machines: ArrayLike | None, what: str = "sequences", ndim: int = 2
    ) -> Integers:
        genes = whole_numbers(given, what, ndim, self.instance.num_tasks)
        if machines is not None:
            return assignments.assigned(self.instance, genes, machines, what)
        if self.instance._alternatives is not None:  # a large number could pass for an assignment
            check_range(genes, what, self.instance.num_jobs)
        return genes

    def _narrow(
        self, given: ArrayLike, machines: ArrayLike | None, what: str = "sequences", ndim: int = 2
    ) -> Genes:
        genes = self._genes(given, machines, what, ndim)
        if genes.dtype != np.int32:
            check_range(genes, what, self.instance.num_jobs)
        return genes.astype(np.int32, copy=False)

    def _without_assignments(self, genes: Any) -> Any:
        return genes if self.instance._alternatives is None else assignments.jobs_of(genes)

    def _refuse(self, genes: Integers, what: str) -> NoReturn:
        refuse(self.instance, self._without_assignments(genes), what)

    def _by_blocks(
        self, rows: Integers, kernel: Callable[[slice], int], threads: int | None, effort: float = 1
    ) -> None:
        """Calls a kernel that returns a wrong row or -1. A row's `effort` is in decodings."""
        size = int(TASKS_PER_CALL / (effort * self.instance.num_tasks))
        for first, wrong in map_blocks(
            lambda at: (at.start, kernel(at)), len(rows), size, arguments.threads(threads)
        ):
            if wrong >= 0:
                row = first + wrong
                self._refuse(rows[row], f"sequences, row {row}")

    def decode(self, sequence: ArrayLike, *, machines: ArrayLike | None = None) -> Schedule:
        """The schedule of a sequence, with the times of all tasks.

        Parameters
        ----------
        sequence
            The job numbers, with shape (tasks,). Each job is listed as often as it has tasks.
        machines
            The machine of each task, with shape (tasks,). By default a task with alternatives takes
            the machine on which it ends first.
        """
        genes = Schedule._checked(self.instance, sequence, machines)
        return Schedule._of_genes(self.instance, genes, self._scheduler)

    def __reduce__(self) -> tuple[partial[Evaluator], tuple[Instance, str]]:
        return partial(type(self), criterion=self.criterion), (self.instance, self.decoder)

    def __repr__(self) -> str:
        criterion = f", criterion={self.criterion!r}" * (self.criterion != criteria.TARDINESS.name)
        return f"Evaluator({self.instance!r}, decoder={self.decoder!r}{criterion})"
