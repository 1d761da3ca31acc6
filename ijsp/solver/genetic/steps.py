"""The steps of the GA for one set-up: a kernel where it names one, else the user's callable."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ijsp._model.types import Floats, Genes
from ijsp._native import assignments, operators, ranking
from ijsp._native.compiled import compiled
from ijsp._native.parallel import TASKS_PER_CALL, map_blocks
from ijsp._native.sequences import check_range, refuse, whole_numbers
from ijsp.errors import InputError
from ijsp.solver.genetic import selection
from ijsp.solver.genetic.setup import GeneticSetup
from ijsp.solver.run import Key, Run

_CROSSOVERS = {"jox": operators.JOX, "gox": operators.GOX, "ppx": operators.PPX}
_MUTATIONS = {
    "swap": operators.SWAP,
    "inversion": operators.INVERSION,
    "insertion": operators.INSERTION,
}
_MAX_GENES = 10**9
# Worse than any real key, for rows that the time limit left unevaluated.
_UNEVALUATED = 1e300
# The same, but less so, for rows that spoil an earlier criterion.
_SPOILING = 1e299


class Steps:
    """With h pairs, pair i has the parents i and h + i, and the children i and h + i."""

    def __init__(self, run: Run, setup: GeneticSetup) -> None:
        size = setup.population_size
        if size * run.instance.num_tasks > _MAX_GENES:
            raise InputError(
                f"population_size {size} × {run.instance.num_tasks} tasks is above the "
                f"limit of {_MAX_GENES:,} genes"
            )
        self._run, self._setup = run, setup
        self._decoders = [compiled(run.instance, c).decoder(setup.decoder) for c in run.criteria]
        self._kept = () if run.best is None else run.best.key[:-2]
        elite = int(setup.elite if setup.elite >= 1 else np.ceil(round(setup.elite * size, 9)))
        selections: dict[str, Callable[..., Any]] = {
            "shuffle": selection.shuffle,
            "roulette": selection.roulette,
            "sus": selection.stochastic_universal_sampling,
            "tournament": partial(selection.tournament, size=setup.tournament_size),
        }
        replacements: dict[str, Callable[..., Any]] = {
            "tournament": partial(ranking.best_two_of_four, repetition=False),
            "tournament_with_repetition": partial(ranking.best_two_of_four, repetition=True),
            "generational": partial(selection.generational, elite=min(elite, size - 1)),
        }
        self._select = self._choosing("selection", selections, size)
        self._survivors = self._choosing("replacement", replacements, 2 * size + size % 2)

    def _choosing(
        self, step: str, built_in: dict[str, Callable[..., Any]], candidates: int
    ) -> Callable[..., Any]:
        """A step that returns rows by number. What a callable returns is checked."""
        chosen = getattr(self._setup, step)
        if not callable(chosen):
            return built_in[chosen]

        def checked(*arrays: np.ndarray[Any, Any], **options: int) -> Any:
            what, size = f"the result of {step}", self._setup.population_size
            rows = np.array(chosen(*(array.copy() for array in arrays), **options))
            if rows.shape != (size,) or rows.dtype.kind not in "iu":
                raise InputError(f"{what} must be {size} row numbers")
            check_range(rows, what, candidates, "row")
            return rows

        return checked

    def _sequences(self, step: str, returned: Any, count: int) -> Genes:
        """A checked copy of the sequences that a callable returned."""
        instance, what = self._run.instance, f"the result of {step}"
        rows = whole_numbers(returned, what, 2, instance.num_tasks).copy()
        if len(rows) != count:
            raise InputError(f"{what} has {len(rows)} rows instead of {count}")
        if instance._alternatives is not None:  # a large number could pass for an assignment
            check_range(rows, what, instance.num_jobs)
        wrong = compiled(instance).appender.evaluate_rows(rows, np.empty((count, 2)))
        if wrong >= 0:
            refuse(instance, rows[wrong], f"{what}, row {wrong}")
        return rows.astype(np.int32, copy=False)

    def select(self, keys: Floats, seed: int) -> Genes:
        parents: Genes = self._select(keys, seed=seed).astype(np.int32, copy=False)
        # In a population of odd size, the first parent mates twice.
        return np.append(parents, parents[:1]) if len(parents) % 2 else parents

    def cross(self, population: Genes, parents: Genes, seed: int) -> Genes:
        crossover, probability = self._setup.crossover, self._setup.crossover_probability
        if callable(crossover):
            first, second = population[parents.reshape(2, -1)]
            halves = crossover(first, second, probability=probability, seed=seed)
            if not isinstance(halves, tuple | list | np.ndarray) or len(halves) != 2:
                raise InputError("the result of crossover must be two arrays of children")
            return np.concatenate([self._sequences("crossover", h, len(first)) for h in halves])
        operator, num_jobs = _CROSSOVERS[crossover], self._run.instance.num_jobs
        return operators.cross(operator, population, parents, num_jobs, probability, seed)

    def mutate(self, children: Genes, seed: int) -> Genes:
        mutation, probability = self._setup.mutation, self._setup.mutation_probability
        if callable(mutation):
            mutated = mutation(children, probability=probability, seed=seed)
            return self._sequences("mutation", mutated, len(children))
        operators.mutate(_MUTATIONS[mutation], children, probability, seed)
        return children

    def evaluate(self, rows: Genes) -> tuple[Floats, bool]:
        """The keys of the rows, and whether one is the best yet. Writes back in place."""
        run, write_back = self._run, self._setup.write_back
        costs = np.full((len(self._decoders), len(rows), 2), _UNEVALUATED)
        done: list[int] = []

        def decode(block: slice) -> None:
            if block.start == 0 or run.time_left() > 0:
                for decoder, pairs in zip(self._decoders, costs, strict=True):
                    is_last = decoder is self._decoders[-1]
                    decoder.cost_rows(rows[block], pairs[block], write_back and is_last)
                done.append(block.stop - block.start)

        # Insertion slows with the tasks per machine, so large shops get smaller blocks.
        work_per_row = rows.shape[1] * (1 + run.instance.num_jobs // 50)
        try:
            map_blocks(decode, len(rows), TASKS_PER_CALL // 2 // work_per_row, run.threads)
        finally:
            run.evaluations += sum(done)
            keys = ranking.ranking_keys(costs[-1], run.ranking)
            if self._kept:
                earlier = np.hstack(
                    [ranking.ranking_keys(each, run.ranking) for each in costs[:-1]]
                )
                both = np.hstack([earlier, keys])
                row = int(np.lexsort(both.T[::-1])[0])
                self._mark_spoiling(keys, earlier)
            else:
                both, row = keys, ranking.best_row(keys)
            improved = bool(done) and self._offer(rows[row], tuple(both[row].tolist()))
        if run.instance._alternatives is not None:  # the decoder chooses anew for each child
            rows &= assignments.JOB_MASK
        return keys, improved

    def _mark_spoiling(self, keys: Floats, earlier: Floats) -> None:
        """Puts the rows last whose key of the earlier criteria is worse than the one to keep.

        Among those rows, the sum of the earlier criteria's leading numbers decides.
        """
        excess = earlier - self._kept
        spoils = excess[np.arange(len(excess)), (excess != 0).argmax(axis=1)] > 0
        keys[spoils, 0], keys[spoils, 1] = _SPOILING, earlier[spoils, ::2].sum(axis=1)

    def _offer(self, genes: Genes, key: Key) -> bool:
        if self._run.best is not None and key >= self._run.best.key:
            return False
        own = genes if self._setup.write_back else self._decoders[-1].schedule(genes)[0]
        return self._run.offer(key, own)

    def replace(
        self, population: Genes, keys: Floats, parents: Genes, children: Genes, child_keys: Floats
    ) -> None:
        survivors = self._survivors(keys, parents, child_keys).astype(np.int32, copy=False)
        ranking.keep_survivors(population, keys, children, child_keys, survivors)
