"""The default search: a memetic algorithm over simulated annealing.

A budget that is large for the shop goes to a population of short annealings. A small one goes to
a few long annealings from dispatching rules. docs/search.md tells how the constants were chosen.
"""

import math
from itertools import takewhile

import numpy as np

from ijsp._native import diversity, operators, seeds
from ijsp.solver.run import Run
from ijsp.solver.search.budget import Budget
from ijsp.solver.search.crew import Cooling, Crew, Found
from ijsp.solver.search.dispatching import starting_sequences
from ijsp.solver.search.landscape import Landscape, SampledLandscape

# Temperatures, as multiples of the landscape's scale.
_FIRST_HEAT, _LONG_HEAT, _CHILD_HEAT, _REFINING_HEAT, _COLD = 2.0, 1.8, 0.7, 0.25, 0.15
# The share of the work that goes into moves of whole jobs.
_JOB_SHARE, _LONG_JOB_SHARE = 0.33, 0.4
# The distance kept between survivors at first, as a share of the first population's.
_FIRST_RADIUS = 0.45
# The share of the budget that a sampled objective spends before it turns to its sample.
_EXPLORING = 0.65


def improve(run: Run, tail: float | None) -> None:
    """Searches until the run's budget is spent. `tail` is None for the interval objective."""
    # What `solve` does afterwards counts against the time limit too.
    reserve = 0.001 + 3e-7 * run.instance.num_tasks + (0 if tail is None else 0.012)
    budget = Budget(run, run.time_limit - reserve, fill=True)
    if tail is None:
        _minimise_interval(run, budget)
    else:
        _minimise_risk(run, budget, tail)
    if not run.is_over() and budget.is_late():
        run.status = "time_limit"


def warm_up(run: Run, seconds: float) -> None:
    """Searches as if there were no time limit, but for no longer than `seconds`."""
    hurried = seconds < Budget(run, math.inf, fill=False).total() / Budget.USUAL_RATE / 2
    _minimise_interval(run, Budget(run, run.elapsed() + seconds, fill=hurried))


def _minimise_interval(run: Run, budget: Budget) -> None:
    stream = seeds.stream("search", run.seed)
    _explore(Crew(run, budget, Landscape(run), stream, lambda found: run.offer(*found)), until=1)


def _minimise_risk(run: Run, budget: Budget, tail: float) -> None:
    """Explores with two typical scenarios, and then refines on a sample."""
    stream = seeds.stream("search", run.seed)
    landscape = SampledLandscape(run, tail, stream)
    judge = landscape.judge()

    def offer(found: Found) -> None:
        measured = judge.measure(found.sequence)
        run.offer((measured, run.key(found.sequence)[0]), found.sequence, landscape.value(measured))

    crew = Crew(run, budget, landscape, stream, offer)
    if run.warm_start is not None:
        offer(Found((0, 0), run.warm_start))
    crew.archive = archive = []
    _explore(crew, until=_EXPLORING)
    if crew.best is not None and crew.best.key[0] == 0 and budget.used() < _EXPLORING:
        # Typical scenarios are all on time, so only the extreme ones can lead further.
        archive += _explore(Crew(run, budget, Landscape(run), stream, offer), until=_EXPLORING)
    crew = Crew(run, budget, landscape, stream, offer)
    if not crew.is_done():
        landscape.refine()
        assert run.best is not None
        # The sample may prefer a schedule that the typical scenarios gave up long ago.
        size = max(_population_size(crew, 0.1), 2)
        promising = sorted({found.key: found for found in archive}.values(), key=_key)[: 100 * size]
        judged = crew.evaluate([run.best.sequence, *(found.sequence for found in promising)])
        _breed(crew, sorted(judged, key=_key)[: 20 * size], size, until=1, heat=_REFINING_HEAT)


def _key(found: Found) -> tuple[float, float]:
    return found.key


def _population_size(crew: Crew, share: float) -> int:
    """An even size at which a population just converges within so much of the budget."""
    tasks = max(crew.run.instance.num_tasks, 100)
    return 2 * min(int(1.3 * math.sqrt(crew.budget.total() * share / tasks**3)), 200)


def _explore(crew: Crew, until: float) -> list[Found]:
    """Searches until so much of the budget is spent; returns the last population."""
    instance, size = crew.run.instance, _population_size(crew, until)
    starts = _dispatch(crew, until)
    if size < max(6, instance.num_tasks**2 / 1400):
        return _cool_slowly(crew, starts, until, wanted=size // 3)
    sequences = [found.sequence for found in starts[: size // 4]]
    sequences += list(
        operators.shuffled(instance.task_jobs, size - len(sequences), next(crew.seeds))
    )
    if not crew.is_done(until):
        cooling = Cooling(_child_work(crew, size, until), _FIRST_HEAT, _COLD, _JOB_SHARE)
        starts = [outcome.best for outcome in crew.anneal(sequences, cooling)] or starts
    return _breed(crew, starts, size, until, _CHILD_HEAT)


def _dispatch(crew: Crew, until: float) -> list[Found]:
    """The warm start and the schedules of priority rules, best first."""
    run = crew.run
    affordable = 0.03 * until * crew.budget.total() / (10 * crew.landscape.job_move_work + 300_000)
    rules = starting_sequences(run.instance, int(min(max(affordable, 1), 32)), next(crew.seeds))
    found = crew.evaluate(
        [next(rules)] if run.warm_start is None else [run.warm_start, next(rules)]
    )
    patience = crew.budget.used() + 0.1 * until
    found += crew.evaluate(list(takewhile(lambda _: not crew.is_done(patience), rules)))
    return sorted(found, key=_key)


def _cool_slowly(crew: Crew, starts: list[Found], until: float, wanted: int) -> list[Found]:
    """A few long annealings, in stages. After each, the laggards join the leaders."""
    budget, instance, began = crew.budget, crew.run.instance, crew.budget.used()
    # Without a time limit, the result must not depend on the threads.
    step = budget.workers if budget.is_timed else 2
    count = step * max(1, min(wanted, 32) // step)
    # A move that can delay more jobs makes larger steps in energy. With few moves per task,
    # though, there is no time to win back what heat destroys of the start.
    moves_per_task = (
        budget.total() * until / count / (instance.num_tasks * (instance.num_tasks + 100))
    )
    hot = _LONG_HEAT * math.sqrt(max(instance.num_jobs, 10) / 10 * min(1, moves_per_task / 200))
    sequences, bests = [found.sequence for found in (starts * count)[:count]], starts
    while not crew.is_done(until):
        now = (budget.used() - began) / (until - began)
        soon = min(now + 0.04, 1)
        work = max(soon - now, 0.01) * (until - began) * budget.total() / count
        first, last = (
            hot * (1 - at) * (1 - 0.7 * at) + min(_COLD, hot / 10) * at for at in (now, soon)
        )
        cooling = Cooling(work + crew.landscape.job_move_work, first, last, _LONG_JOB_SHARE)
        outcomes = sorted(
            crew.anneal(sequences, cooling, resumable=True), key=lambda outcome: outcome.energy
        )
        sequences = [outcome.sequence for outcome in outcomes]
        laggards = len(outcomes) // (2 if soon > 0.5 else 8) if soon > 0.25 else 0
        sequences[len(sequences) - laggards :] = sequences[:laggards]
        if soon > 0.9 and crew.best is not None:
            sequences[-1:] = [crew.best.sequence]
        bests = [outcome.best for outcome in outcomes] or bests
    return bests


def _child_work(crew: Crew, size: int, share: float) -> float:
    generations = min(20 + 2 * size, 150)
    return crew.budget.total() * share / (size * generations) + crew.landscape.job_move_work


def _breed(
    crew: Crew, population: list[Found], size: int, until: float, heat: float
) -> list[Found]:
    """Generations of crossover and annealing. The distance kept between survivors shrinks to 0."""
    shop, num_jobs, began = crew.landscape.shop, crew.run.instance.num_jobs, crew.budget.used()
    first_radius = None
    while population and not crew.is_done(until):
        population.sort(key=_key)
        rows = np.array([found.sequence for found in population])
        places = diversity.machine_places(shop, rows)
        if first_radius is None:
            distances = np.abs(places - np.roll(places, 1, axis=0))
            first_radius = _FIRST_RADIUS * int(distances.sum()) / len(rows)
        left = 1 - (crew.budget.used() - began) / (until - began) / 0.9
        survivors = diversity.spread_out(places, size, max(1, first_radius * left))
        population = [population[row] for row in survivors]

        parents = operators.shuffled(survivors.astype(np.int32), 1, next(crew.seeds))[0]
        children = operators.cross(operators.JOX, rows, parents, num_jobs, 1, next(crew.seeds))
        cooling = Cooling(
            _child_work(crew, size, until - began), heat, min(_COLD, heat / 4), _JOB_SHARE
        )
        outcomes = crew.anneal(list(children) or [rows[0]], cooling)
        population = [outcome.best for outcome in outcomes] + population
    return population
