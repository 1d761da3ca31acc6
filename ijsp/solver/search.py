"""The default search: a memetic algorithm over simulated annealing.

A budget that is large for the shop goes to a population of short annealings. A small one goes to
a few long annealings from dispatching rules. docs/search.md tells how the constants were chosen.
"""

import math
from itertools import takewhile

import numpy as np

from ijsp import _seeds as seeds
from ijsp._native import diversity, operators
from ijsp._types import Genes
from ijsp.solver.budget import Budget
from ijsp.solver.crew import Crew, Found
from ijsp.solver.dispatching import starting_sequences
from ijsp.solver.landscape import Landscape, SampledLandscape
from ijsp.solver.run import Run

C = dict(T0=2., T1=.15, Tc=.7, div=.3, P=0, G=0, minP=6, mut=0, blend=0, tp=.5, first=1, L0=4, el=0, Pc=1., rs=.5, init=0, sur=.5, Tr=.25)


def improve(run: Run, tail: float | None) -> None:
    """Searches until the run's budget is spent. `tail` is None for the interval objective."""
    # What `solve` does afterwards counts against the time limit too.
    reserve = 0.001 + 3e-7 * run.instance.num_tasks + (0 if tail is None else 0.02)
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
    explored = _explore(crew, until=C["sur"])
    if crew.best is not None and crew.best.key[0] == 0 and budget.used() < C["sur"]:
        # Typical scenarios are all on time, so only the extreme ones can lead further.
        explored += _explore(Crew(run, budget, Landscape(run), stream, offer), until=C["sur"])
    crew = Crew(run, budget, landscape, stream, offer)
    if not crew.is_done():
        landscape.refine()
        assert run.best is not None
        judged = crew.anneal([run.best.sequence, *(found.sequence for found in explored)], 0, 0, 0)
        population = sorted((outcome.best for outcome in judged), key=_key)
        size = min(max(_population_size(crew, 0.1), _chains(crew)), len(population))
        _breed(crew, population, size, until=1, heat=C["Tr"])


def _key(found: Found) -> tuple[float, float]:
    return found.key


def _chains(crew: Crew) -> int:
    """Without a time limit, the result must not depend on the threads."""
    return crew.budget.workers if crew.budget.is_timed else 2


def _sweeps(crew: Crew, share: float) -> float:
    """About how many moves per task so much of the budget pays for."""
    size = crew.run.instance.num_tasks
    return crew.budget.total() * share / (size * (size + 100))


def _population_size(crew: Crew, share: float) -> int:
    tasks = max(crew.run.instance.num_tasks, 100)
    size = C["P"] or min(int(C["Pc"] * 3.3 * math.sqrt(crew.budget.total() * share / (tasks * tasks * tasks))), 400)
    return size - size % 2


def _explore(crew: Crew, until: float) -> list[Found]:
    """Searches until so much of the budget is spent; returns the last population."""
    run, size = crew.run, _population_size(crew, until)
    # The more jobs a move can delay, the larger are the steps in energy.
    heat = math.sqrt(max(run.instance.num_jobs, 10) / 10)
    starts = _dispatch(crew, until)
    if size < C["minP"]:
        hot = C["T0"] * heat * min(1, math.sqrt(_sweeps(crew, until) / _chains(crew) / 200))
        return _cool_slowly(crew, starts, until, hot)
    sequences = [found.sequence for found in starts[: size // 4 if not C["init"] else size]]
    sequences += list(operators.shuffled(run.instance.task_jobs, size - len(sequences), next(crew.seeds)))
    work = C["first"] * _child_work(crew, size, until)
    outcomes = [] if crew.is_done(until) else crew.anneal(sequences, work, C["T0"], C["T1"])
    return _breed(crew, [outcome.best for outcome in outcomes] or starts, size, until, C["Tc"])


def _dispatch(crew: Crew, until: float) -> list[Found]:
    """The warm start and the schedules of priority rules, best first."""
    run = crew.run
    affordable = 0.03 * until * crew.budget.total() / (10 * crew.landscape.job_move_work + 300_000)
    rules = starting_sequences(run.instance, int(min(max(affordable, 1), 32)), next(crew.seeds))
    sequences: list[Genes] = [] if run.warm_start is None else [run.warm_start]
    found = [outcome.best for outcome in crew.anneal([*sequences, next(rules)], 0, 0, 0)]
    others = list(takewhile(lambda _: not crew.is_done(0.1 * until), rules))
    return sorted(found + [outcome.best for outcome in crew.anneal(others, 0, 0, 0)], key=_key)


def _cool_slowly(crew: Crew, starts: list[Found], until: float, hot: float) -> list[Found]:
    """One long annealing per thread, in stages. In the later ones, laggards join the leaders."""
    count, began = _chains(crew), crew.budget.used()
    sequences, bests = [starts[i % len(starts)].sequence for i in range(count)], starts
    while not crew.is_done(until):
        now = (crew.budget.used() - began) / (until - began)
        soon = min(now + 0.04, 1)
        work = max(soon - now, 0.01) * (until - began) * crew.budget.total() / count
        temperatures = (hot * (1 - at) * (1 - at * C["el"]) + min(C["T1"], hot / 10) * at for at in (now, soon))
        outcomes = crew.anneal(sequences, work + crew.landscape.job_move_work, *temperatures)
        outcomes.sort(key=lambda outcome: outcome.energy)
        leaders = outcomes[: -(-count // 2)] if soon > C["rs"] else outcomes
        sequences = [leaders[i % len(leaders)].sequence for i in range(count * bool(leaders))]
        if soon > 0.9 and crew.best is not None:
            sequences[-1:] = [crew.best.sequence]
        bests = [outcome.best for outcome in outcomes] or bests
    return bests


def _child_work(crew: Crew, size: int, share: float) -> float:
    generations = C["G"] or min(10 + size, 100)
    return crew.budget.total() * share / (size * generations) + crew.landscape.job_move_work


def _breed(crew: Crew, population: list[Found], size: int, until: float, heat: float) -> list[Found]:
    """Generations of crossover and annealing. The distance kept between survivors shrinks to 0."""
    shop, num_jobs, began = crew.landscape.shop, crew.run.instance.num_jobs, crew.budget.used()
    first_radius = None
    while not crew.is_done(until):
        population.sort(key=_key)
        rows = np.array([found.sequence for found in population])
        places = diversity.machine_places(shop, rows)
        if first_radius is None:
            first_radius = C["div"] * int(np.abs(places - np.roll(places, 1, axis=0)).sum()) / len(rows)
        left = 1 - (crew.budget.used() - began) / (until - began) / 0.9
        survivors = diversity.spread_out(places, size, max(1, first_radius * left))
        population = [population[row] for row in survivors]

        parents = operators.shuffled(survivors.astype(np.int32), 1, next(crew.seeds))[0]
        children = operators.cross(operators.JOX, rows, parents, num_jobs, 1, next(crew.seeds))
        work = _child_work(crew, size, until - began)
        outcomes = crew.anneal(list(children) or [rows[0]], work, heat, min(C["T1"], heat / 4))
        population = [outcome.best for outcome in outcomes] + population
    return population
