"""The paper's parameter tuning: one factor at a time."""

import math
from collections.abc import Iterable
from typing import Any

from ijsp._model import arguments
from ijsp._model.choices import STEPS, CriterionName, VariantName
from ijsp._native import seeds
from ijsp._version import __version__
from ijsp.instance import Instance
from ijsp.interval import Interval
from ijsp.solver.genetic.setup import GeneticSetup, goal_of
from ijsp.study.inputs import Instances, common_criterion, named_instances
from ijsp.study.runs import evolve
from ijsp.study.tables import Table
from ijsp.study.workers import OnProgress, pool


def _levels(name: str, values: Iterable[object]) -> list[dict[str, Any]]:
    return [{name: value} for value in values]


# The paper names the operators and the elites, but not the probabilities that it tried.
_FACTORS = {
    "crossover": _levels("crossover", STEPS["crossover"]),
    "crossover_probability": _levels("crossover_probability", (0.7, 0.8, 0.9, 1.0)),
    "mutation": _levels("mutation", STEPS["mutation"]),
    "mutation_probability": _levels("mutation_probability", (0.05, 0.1, 0.15, 0.25)),
    "selection": _levels("selection", STEPS["selection"]),
    "replacement": _levels("replacement", STEPS["replacement"][:2])
    + [{"replacement": "generational", "elite": elite} for elite in (1, 0.05, 0.1)],
}


def _trial(
    name: str,
    instance: Instance,
    criterion: CriterionName,
    setup: GeneticSetup,
    seed: int,
    version: str,
) -> tuple[str, Interval]:
    result = evolve(instance, criterion, setup, seed, version)
    is_crisp = setup.variant == "crisp"
    return name, Interval(result.predicted, result.predicted) if is_crisp else result.cost


def tune(
    instances: Instances = None,
    *,
    variant: VariantName = "mp",
    criterion: CriterionName | None = None,
    runs: int = 10,
    seed: int = 0,
    workers: int | None = 1,
    dask: str | None = None,
    progress: OnProgress | None = None,
) -> tuple[GeneticSetup, Table]:
    """Tunes the parameters of a variant of the GA, starting from the paper's set-up.

    Each factor in turn tries all of its levels, on the same seeds, and keeps the best. A set-up's
    score is its mean interval, with each instance scaled so that the paper's set-up has an upper
    bound of 1 there. Scores are compared under the variant's ranking; a tie changes nothing.

    Parameters
    ----------
    instances
        Instances, files, or the names of bundled instances. None stands for the seven bundled
        instances that have the sizes of the paper's.
    variant
        The variant to tune, one of `VARIANTS`.
    criterion
        The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date, and
        else the makespan.
    runs
        The number of runs of each set-up on each instance.
    seed
        The seed from which the runs' seeds are derived.
    workers
        The number of processes on this machine, or None for one on each core.
    dask
        The address of a Dask scheduler, such as ``"tcp://host:8786"``, whose workers then do the
        runs. This needs the extra ``cluster``.
    progress
        A function that is called with the number of finished runs and the number of all runs.

    Returns
    -------
    best : GeneticSetup
        The best set-up.
    trials : Table
        The score of each level of each factor, and which level was kept.
    """
    named, best = named_instances(instances), GeneticSetup.paper(variant)
    runs, seed = arguments.whole("runs", runs, 1, 10**6), arguments.seed(seed)
    cost = common_criterion(criterion, named.values())
    trials = [(n, seeds.derive("tune", seed, n, variant, i)) for n in named for i in range(runs)]
    total = len(trials) * (1 + sum(len(levels) - 1 for levels in _FACTORS.values()))
    scores: dict[GeneticSetup, Interval] = {}
    scales: dict[str, float] = {}
    rows: list[tuple[str, str, float, float, str]] = []

    with pool(workers, dask) as scatter:

        def score(setup: GeneticSetup) -> Interval:
            if setup not in scores:
                found = []
                for trial in scatter(
                    _trial, ((n, named[n], cost, setup, s, __version__) for n, s in trials)
                ):
                    found.append(trial)
                    if progress is not None:
                        progress(len(scores) * len(trials) + len(found), total)
                # Exact sums, since the trials end in any order.
                for name in named.keys() - scales:
                    scales[name] = math.fsum(t.upper for n, t in found if n == name) / runs or 1
                sums = (math.fsum(t[bound] / scales[n] for n, t in found) for bound in (0, 1))
                scores[setup] = Interval(*(value / len(found) for value in sums))
            return scores[setup]

        for factor, levels in _FACTORS.items():
            setups = [best.replace(**level) for level in levels]
            best = min([best, *setups], key=lambda setup: score(setup).key(goal_of(variant)[1]))
            for level, setup in zip(levels, setups, strict=True):
                words = ", elite ".join(map(str, level.values()))
                rows.append((factor, words, *score(setup), "yes" if setup == best else ""))
    header = "factor", "level", "relative_lower", "relative_upper", "kept"
    return best, Table(f"Tuning of the variant {variant}", header, tuple(rows))
