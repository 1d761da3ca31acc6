"""Proofs and lower bounds with OR-Tools' CP-SAT."""

import math
import queue
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ijsp._model.types import Genes
from ijsp._native.bounds import lower_bound
from ijsp._native.compiled import compiled
from ijsp.errors import InputError, require_extra
from ijsp.solver.exact.whole_shop import MAX_PAIRS, WholeShop
from ijsp.solver.run import Run

require_extra("exact", "ortools", "On this shop or criterion, the exact method")

from ortools.sat.python import cp_model  # noqa: E402

from ijsp.solver.exact.cp_sat.constraint_model import Model, size  # noqa: E402
from ijsp.solver.exact.cp_sat.settings import new_solver  # noqa: E402

# The share of the time left that each relaxation may take, by the bounds that it adds up.
_RELAXATIONS = {(1, 0): 0.15, (0, 1): 0.5, (1, 1): 0.2}
_WARM_UP = 0.25


class _Relay(cp_model.CpSolverSolutionCallback):
    """Hands solutions from CP-SAT's threads to ours."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model
        self.found: queue.SimpleQueue[Genes | None] = queue.SimpleQueue()

    def on_solution_callback(self) -> None:
        self.found.put(self.model.sequence(self.value))


class _Proof:
    def __init__(self, run: Run) -> None:
        self.run, self.shop = run, WholeShop.of(run.instance, run.criteria)
        self.cost, self.is_first = self.shop.costs[-1], len(run.criteria) == 1
        self.kernels = compiled(run.instance, run.criteria[-1])
        self.unsearched_bound = lower_bound(self.kernels)
        self.first, self.second = run.ranking
        #: What is proven of sums of the two bounds' costs, in the integers of `shop`.
        self.least = dict.fromkeys(_RELAXATIONS, 0)
        self.publish()

    def publish(self) -> None:
        """Sets the run's bound to the best that is proven of what the ranking compares first."""
        least, scale, offsets = self.least, self.cost.scale, self.cost.offsets
        apart = np.maximum(
            np.array([least[1, 0], least[0, 1]]) * scale + offsets, self.unsearched_bound
        )
        leading = self.run.ranking.leading
        together = least[self.first] * scale / sum(self.first) + leading(*offsets)
        cost = np.maximum(leading(*apart), together)
        if self.is_first:
            self.run.lower_bound = float(self.kernels.ticks.cost_unit.value(cost))

    def build(self, shop: WholeShop, seconds: float) -> Model | None:
        """A model, unless making it takes most of its time: CP-SAT needs as long to load it."""
        if size(shop) > max(MAX_PAIRS, 0):
            return None
        deadline = self.run.elapsed() + seconds / 3
        model = Model(shop, lambda: self.run.elapsed() < deadline)
        return model if model.complete else None

    def minimise(
        self,
        model: Model,
        cost: cp_model.LinearExprT,
        seconds: float,
        bounds: tuple[int, int] | None,
    ) -> int | None:
        """The proven minimum, or None. What is proven on the way counts for `bounds`."""
        run = self.run
        assert run.best is not None
        model.model.minimize(cost)
        model.hint(run.best.sequence)
        solver = new_solver(model.shop, run.threads, run.seed, min(seconds, run.time_left()))
        relay = _Relay(model)

        def record(bound: float) -> None:
            if bounds is not None and math.isfinite(bound):
                self.least[bounds] = max(self.least[bounds], math.floor(bound + 0.25))

        solver.best_bound_callback = record
        # In a thread, so that this one is free for the callback and for Ctrl-C.
        with ThreadPoolExecutor(1) as pool:
            solving = pool.submit(solver.solve, model.model, relay)
            solving.add_done_callback(lambda _: relay.found.put(None))
            try:
                while run.status is None and self.receive(relay):
                    pass
            finally:
                while not solving.done():  # a stop before the search has begun is lost
                    solver.stop_search()
                    self.receive(relay, quietly=True)
                self.publish()
        status = solving.result()
        if status in (cp_model.MODEL_INVALID, cp_model.INFEASIBLE):
            raise RuntimeError(f"CP-SAT rejected a model that has a solution: {status}")
        if status != cp_model.UNKNOWN:
            record(solver.best_objective_bound)
            self.publish()
        return round(solver.objective_value) if status == cp_model.OPTIMAL else None

    def receive(self, relay: _Relay, quietly: bool = False) -> bool:
        """Takes the next solution, if one comes soon; false once CP-SAT has ended."""
        try:
            sequence = relay.found.get(timeout=0.02)
        except queue.Empty:
            return True
        if sequence is not None:
            self.run.evaluations += 1
            if self.run.offer(self.run.key(sequence), sequence) and not quietly:
                self.run.report()
        return sequence is not None

    def relax(self) -> None:
        """Bounds from crisp problems, which CP-SAT finds much easier than the whole model."""
        for bounds, share in _RELAXATIONS.items():
            seconds = self.run.time_left() * (share if self.first == (1, 1) else 0.7)
            holds = 0 in bounds or self.shop.is_convex
            if holds and self.first in (bounds, (1, 1)) and not self.run.is_over():
                began = self.run.elapsed()
                if model := self.build(self.shop.combined(bounds), seconds):
                    self.minimise(
                        model, model.costs[-1][0], began + seconds - self.run.elapsed(), bounds
                    )

    def keep_earlier(self, model: Model) -> None:
        """Lets no earlier criterion get worse than it is in the best schedule."""
        assert self.run.best is not None
        shop, key = model.shop, self.run.ranking.key
        for cost, columns in zip(shop.costs[:-1], model.costs, strict=False):
            now = [shop.cost_of(self.run.best.sequence, cost, k) for k in range(len(columns))]
            for term, most in zip(key(columns[0], columns[-1]), key(now[0], now[-1]), strict=True):
                model.model.add(term <= most)

    def solve_whole(self) -> bool:
        """Whether the best schedule is proven optimal."""
        shop = self.shop.combined((1, 0)) if self.shop.is_crisp else self.shop
        model = None if self.run.is_over() else self.build(shop, self.run.time_left())
        if model is None:
            return False
        self.keep_earlier(model)
        if self.shop.is_crisp:
            cost = sum(self.first) * model.costs[-1][0]
            return self.minimise(model, cost, math.inf, self.first) is not None
        lower, upper = model.costs[-1]
        for (a, b), least in self.least.items():
            model.model.add(a * lower + b * upper >= least)
        first, _ = self.run.ranking.key(lower, upper)
        optimum = self.minimise(model, first, math.inf, self.first)
        if optimum is None or self.second == (0, 0):
            return optimum is not None
        # With the midpoint fixed, the narrowest interval is the one with the least upper bound.
        model.model.add(first <= optimum)
        second = lower if self.second == (1, 0) else upper
        return not self.run.is_over() and self.minimise(model, second, math.inf, None) is not None


def prove(run: Run, warm_up: Callable[[Run, float], object]) -> None:
    """Improves what `warm_up` finds in so many seconds, and bounds the optimum from below."""
    proof = _Proof(run)
    whole_fits = size(proof.shop) <= MAX_PAIRS
    if not whole_fits and run.time_limit == math.inf:
        raise InputError(
            f"the exact model holds at most {MAX_PAIRS:,} pairs of tasks that share a machine or "
            "a crew, or of a task and a closed period; give a time_limit to get a bound all the "
            "same"
        )
    warm_up(run, _WARM_UP * run.time_left())
    if run.best is None or run.is_at_lower_bound():
        return
    if run.time_limit < math.inf and proof.is_first and not proof.shop.is_crisp:
        proof.relax()
    solved = whole_fits and proof.solve_whole()
    if run.status != "stopped":
        run.status = ("optimal" if proof.shop.exact else "converged") if solved else "time_limit"
