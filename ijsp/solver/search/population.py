"""Breeding schedules with JOX and short annealings, in a population that is kept diverse."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ijsp._local_search.annealing import Annealer, Cooling
from ijsp._model.types import Genes
from ijsp._native import breeding, operators
from ijsp.solver.search.budget import Stage
from ijsp.solver.search.state import WORK_PER_STEP, Judged, Search


@dataclass(frozen=True)
class Parameters:
    #: The share of a round that tunes the dispatching rule. More helps only large shops.
    dispatching: float = 0.08
    #: With this many children per pair of jobs, breeding gets as much work as the long annealings.
    #: With far fewer, a population could not agree on an order of the jobs.
    even_share: float = 2
    #: A smaller share than this is too little for any generation to count, and is not spent.
    least_share: float = 0.1
    #: The size, per root of the children per job. Larger explores more, and may not converge.
    size: float = 1.3
    #: Choosing survivors takes time in the square of the size, so it stops here.
    largest: int = 160
    #: A generation gives each thread this much work, with more children than members if need be.
    #: With less, threads spend their time waking up; with more, there are fewer generations.
    generation_work: float = 1e6
    #: But it has no more than this fraction of the stage for each thread.
    least_generations: float = 100
    #: The distance between survivors at first, as a share of the first population's. It shrinks
    #: to 0. More keeps more kinds of schedule alive, and less improves the best kind sooner.
    radius: float = 0.55
    #: The share of the stage after which the population may converge.
    converging: float = 0.9
    #: A parent mates with the nearest of this many. Nearer give better, less novel children.
    suitors: int = 3
    #: The share of children in which a job is shifted, which brings in what no parent has.
    mutation: float = 0.3
    #: The farthest such shift, as a share of the sequence. Farther is bolder, and fails more often.
    reach: float = 0.35
    #: A child's exact sweeps. More repair it better, and leave fewer generations.
    sweeps: int = 14
    #: Their first temperature. More rebuilds the child, and less keeps what it has inherited.
    heat: float = 0.5
    #: Their last temperature. More keeps the last sweeps moving, and leaves them less polished.
    cold: float = 0.05
    #: One child in this many is first annealed with prices, which reorders jobs but takes longer.
    priced_one_in: int = 6
    #: Its sweeps with prices. Fewer leave the prices unsettled.
    priced_sweeps: int = 30
    #: Their first temperature; the last is 0. It trades off like `heat`.
    priced_heat: float = 0.2
    #: Neighbours that `refine` judges in one step. More share the step's cost, and take one move.
    neighbours: int = 48
    #: Half of them make two moves, a quarter three, up to this. More escape better, and hit less.
    most_moves: int = 4


PARAMETERS = Parameters()
#: Makes children from the survivors, best first, and the places of their tasks on the machines.
Breed: TypeAlias = Callable[[Genes, NDArray[np.uint8]], Judged]


class Plan(NamedTuple):
    size: int
    #: Of dispatching, long annealings, breeding and refining.
    shares: tuple[float, float, float, float]

    @property
    def breeds(self) -> bool:
        return self.shares[2] > 0


def plan(search: Search, work: float) -> Plan:
    """Divides a round. The fewer children it affords for the shop, the less goes to breeding."""
    annealer, jobs, budget = search.annealer(), search.run.instance.num_jobs, search.budget
    children = work / (_child_work(annealer) + search.objective.judging_work)
    ample = children / (PARAMETERS.even_share * jobs * jobs)
    bred = ample * ample / (1 + ample * ample)
    wanted = min(PARAMETERS.size * bred * math.sqrt(children / jobs), PARAMETERS.largest)
    unit = max(budget.planned_workers, 2)
    if bred < PARAMETERS.least_share:
        bred = 0
    chained = 1 - bred
    shares = PARAMETERS.dispatching * chained, chained, bred, search.objective.refining * bred
    return Plan(unit * max(round(wanted / unit), 1), shares)


def generations(search: Search, members: Judged, stage: Stage, radius: float, breed: Breed) -> None:
    """Breeds until the stage ends. The distance kept between survivors shrinks to 0.

    At first it is `radius` times the mean distance of the members.
    """
    shop, size = search.shop.shop, len(members.rows)
    places = breeding.machine_places(shop, members.rows).astype(np.int64)
    first_distance = radius * int(np.abs(places - np.roll(places, 1, axis=0)).sum()) / size
    while not search.is_over(stage):
        members = members.picked(search.objective.order(*members))
        distance = max(first_distance * (1 - stage.progress() / PARAMETERS.converging), 1)
        all_places = breeding.machine_places(shop, members.rows)
        kept = np.sort(breeding.spread_out(all_places, size, distance))
        members = members.picked(kept)
        members = breed(members.rows, all_places[kept]).joined(members)


def evolve(search: Search, starts: Genes, stage: Stage) -> None:
    """Generations of crossover and annealing."""
    if search.is_over(stage):
        return
    members, num_jobs = _improved(search, starts), search.run.instance.num_jobs
    per_thread = min(PARAMETERS.generation_work, stage.work() / PARAMETERS.least_generations)
    litter = search.budget.planned_workers * per_thread / _child_work(search.annealer())
    pairs = max(len(starts), int(litter)) // 2

    def breed(rows: Genes, places: NDArray[np.uint8]) -> Judged:
        parents = breeding.match(places, pairs, PARAMETERS.suitors, search.seed())
        children = operators.cross(operators.JOX, rows, parents, num_jobs, 1, search.seed())
        breeding.shift_jobs(children, PARAMETERS.mutation, PARAMETERS.reach, search.seed())
        return _improved(search, children)

    generations(search, members, stage, PARAMETERS.radius, breed)


def _child_work(annealer: Annealer) -> float:
    priced = (PARAMETERS.priced_sweeps + 1) * annealer.pricing_work / PARAMETERS.priced_one_in
    return 2 * annealer.insertion_work + priced + PARAMETERS.sweeps * annealer.swapping_work


def _improved(search: Search, rows: Genes) -> Judged:
    annealer = search.annealer()
    return search.step(rows, partial(_improve, annealer, rows), _child_work(annealer))


def _improve(annealer: Annealer, rows: Genes, block: slice, first_seed: int) -> None:
    children = rows[block]
    annealer.fill_gaps(children)
    every = PARAMETERS.priced_one_in
    chosen = slice(-first_seed % every, None, every)
    priced, seed = children[chosen].copy(), -(-first_seed // every)
    annealer.with_prices(priced, Cooling(PARAMETERS.priced_sweeps, PARAMETERS.priced_heat, 0), seed)
    children[chosen] = priced
    annealer.in_windows(
        children, Cooling(PARAMETERS.sweeps, PARAMETERS.heat, PARAMETERS.cold), first_seed
    )
    annealer.fill_gaps(children)


def refine(search: Search, stage: Stage) -> None:
    """A descent from the best schedule, in which the objective itself judges each move."""
    count = max(PARAMETERS.neighbours, int(WORK_PER_STEP // search.objective.judging_work))
    while stage.end > stage.begin and not search.is_over(stage):
        rows = np.tile(search.best, (count, 1))
        for moves in range(PARAMETERS.most_moves):
            breeding.overtake(search.shop.shop, rows[: count >> moves], search.seed())
        breeding.shift_jobs(rows, PARAMETERS.mutation, 1, search.seed())
        search.step(rows, None, 0)
