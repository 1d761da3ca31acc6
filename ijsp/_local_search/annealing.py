"""The two annealers, set up for one shop. Both sweep through time and swap neighbours on machines.

Prices estimate a swap's cost in a few steps on a shop of any size, and move whole jobs well.
Tails give the exact cost within a window of the shop, and so pack its tasks tightly.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from ijsp._local_search.aim import Aim
from ijsp._model.types import Floats, Genes
from ijsp._native import pricing, windows
from ijsp._native.bounds import unhindered
from ijsp._native.compiled import CompiledShop
from ijsp._native.decoding import Decoder
from ijsp._native.tables import stretches

#: A number for each bound.
Shares: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class Parameters:
    """Times are in typical durations."""

    #: Predecessors that end within this of each other share a price. Less follows the critical
    #: path alone, and more prices tasks that do not matter.
    blur: float = 1.3
    #: A delay begins to cost this long before it holds a task up: less is truer, more smoother.
    softness: float = 0.55
    #: The share of a price that outlasts a sweep. Less oscillates, and more lags behind.
    memory: float = 0.88
    #: An exact swap is tried if a delay this long would raise the cost. More frees up slack for
    #: later swaps, and slows each sweep.
    margin: float = 0.35
    #: The share of the lowest and of the highest values that a typical value ignores.
    outliers: float = 0.1
    #: The annealers are set up anew once the typical weight has changed by this factor.
    drift: float = 1.5
    #: Weights count up to this many typical ones. More is truer, and leaves lanes fewer digits.
    heaviest: float = 100
    #: The lanes of a window. More see further, and slow each sweep.
    lanes: int = 128
    #: The tasks of a window, unless it is the whole shop. It trades off like `lanes`.
    window_tasks: int = 400
    #: A kick shifts a job by up to this share of its window. Farther is bolder, and fails more.
    reach: float = 0.9
    #: A delay past a window costs at least this many typical weights. More is more timid.
    least_price: float = 0.1
    #: Time past a deadline costs this many typical weights. More is stricter, and blocks the way.
    penalty: float = 12
    #: Where late jobs are counted, a round aims at this share fewer at first, and at one fewer in
    #: the end. More descends faster on a large shop, and leaves more jobs just late.
    ambition: float = 0.25
    #: Few jobs then have a price at all, so the heat is this share of the usual, with prices and
    #: in windows. More drowns the prices.
    counting_heat: tuple[float, float] = 0.08, 0.4
    #: In lanes, a typical weight is at most this integer. More is finer, up to what the sum holds.
    lane_weight: int = 256
    #: In lanes, a typical duration is at most this integer. More is finer, and caps delays sooner.
    lane_duration: int = 2048
    #: Lanes have 16 bits if they hold this many times a window's span. Less risks an overflow.
    headroom: float = 2
    #: Work per task of a sweep with prices.
    pricing_work: float = 10
    #: Work per task of an exact sweep: a fixed part, and a part per lane.
    swapping_work: tuple[float, float] = 3, 0.1
    #: Work per task of decoding by insertion: a fixed part, and a part per task of a machine.
    insertion_work: tuple[float, float] = 2.8, 0.008
    #: In a shop with features: the tasks up to which it is one window, and else those of a window.
    #: More see further, and each move takes longer in proportion.
    shifting_tasks: tuple[int, int] = 200, 100
    #: Work per task of a sweep there: a fixed part, and a part per task of the window.
    shifting_work: tuple[float, float] = 10, 0.4
    #: Work per task of a sweep with prices there.
    rerouting_work: float = 13
    #: What downtime adds to those two, as factors.
    downtime_work: tuple[float, float] = 4, 1.5
    #: Its windows have this share of the usual heat, since their moves are bolder.
    shifting_heat: float = 0.6
    #: Its `ambition`. Its rounds have fewer sweeps, and so need larger steps.
    shifting_ambition: float = 0.45
    #: Prices are those of small delays, and a change of machine moves a whole task. So its losses
    #: count this many times. With less, all tasks rush to the machine that was cheapest.
    caution: float = 5
    #: What its other steps cost, in those of the paper's shop, and what downtime adds as a factor.
    feature_work: tuple[float, float] = 2, 3


PARAMETERS = Parameters()


def typical(values: Floats) -> float:
    """The mean of the positive values without the extreme ones, or 1 if there are none."""
    ordered = np.sort(values[values > 0])
    cut = math.ceil(PARAMETERS.outliers * len(ordered)) if len(ordered) > 2 else 0
    kept = ordered[cut : len(ordered) - cut]
    return float(np.cumsum(kept)[-1] / len(kept)) if len(kept) else 1.0


def typical_duration(shop: CompiledShop) -> float:
    return typical((shop.ticks.durations[:, 0] + shop.ticks.durations[:, 1]) / 2)


def feature_work(shop: CompiledShop) -> float:
    """How many times as long it takes to time a task as in the paper's shop."""
    usual, factor = PARAMETERS.feature_work
    has_downtime = shop.ticks.features.closed_periods is not None
    return 1 if shop.is_plain else usual * (factor if has_downtime else 1)


def typical_weight(shop: CompiledShop, sequence: Genes) -> float:
    """Of the jobs that wait and are late. A heavy job that is on time must not heat the others."""
    ticks = shop.ticks
    ends = shop.completions(sequence)[:, 1]
    alone = unhindered(shop)[:, 1]
    matters = (ends > np.maximum(alone, ticks.due_dates[:, 0])) & (ticks.weights > 0)
    return typical(ticks.weights[matters] if matters.any() else ticks.weights)


class Cooling(NamedTuple):
    """A temperature of 1 is the cost of delaying a typical job by a typical duration."""

    sweeps: int
    hot: float
    cold: float

    def scaled(self, heat: float) -> tuple[int, float, float]:
        return self.sweeps, self.hot * heat, self.cold * heat


class Annealer:
    """Anneals a sum of shares of the bounds of one shop's tardiness. Threads can share it.

    Where the criterion counts jobs, each sequence gives up its latest ones, just fewer than the
    best schedule has late. A tardiness of 0 for the others is then a better schedule.
    """

    def __init__(self, shop: CompiledShop, shares: Shares, weight: float, aim: Aim) -> None:
        self._given, self._shares, self._weight = shop, shares, weight
        ticks, size, duration = shop.ticks, shop.num_tasks, typical_duration(shop)
        if ticks.features.closed_periods is not None:
            duration *= typical(stretches(ticks.features, shop.numbered))
        weights = np.minimum(ticks.weights, PARAMETERS.heaviest * weight)
        is_capped = (weights < ticks.weights).any() and not ticks.criterion.counts_jobs
        self.shop = shop.with_ticks(ticks._replace(weights=weights)) if is_capped else shop
        heats = PARAMETERS.counting_heat if ticks.criterion.counts_jobs else (1, 1)
        self.pricing_heat, self.window_heat = (duration * weight * heat for heat in heats)
        self.settings: dict[str, object] = {
            "shares": shares,
            "blur": PARAMETERS.blur * duration,
            "softness": PARAMETERS.softness * duration,
            "bend": 0.25 / (PARAMETERS.softness * duration),
            "memory": PARAMETERS.memory,
            "penalty": PARAMETERS.penalty * weight * sum(shares) / 2,
            "caution": PARAMETERS.caution,
            "keeps_machines": False,
        }
        self.follow(shop, aim)
        bounds = 2 if np.diff(ticks.durations).any() or np.diff(ticks.due_dates).any() else 1
        lanes_per_place = bounds * (1 if aim.deadlines is None else 2)
        self.limits = {
            "bounds": bounds,
            "lanes_per_place": lanes_per_place,
            "most_lanes": PARAMETERS.lanes,
            "most_tasks": PARAMETERS.window_tasks,
            "tick": max(1, duration / PARAMETERS.lane_duration),
            "headroom": PARAMETERS.headroom,
            "margin": PARAMETERS.margin * duration,
            "weight_scale": PARAMETERS.lane_weight / weight,
            "reach": PARAMETERS.reach,
            "least_price": PARAMETERS.least_price * weight,
        }

        self.pricing_work = PARAMETERS.pricing_work * size
        fixed, per_task = PARAMETERS.insertion_work
        self.insertion_work = (fixed + per_task * int(np.bincount(shop.machines).max())) * size
        # Unless one window holds the whole shop, each task is in two of them.
        self.is_one_window = lanes_per_place * len(weights) <= PARAMETERS.lanes
        fixed, per_lane = PARAMETERS.swapping_work
        per_window = fixed + per_lane * min(lanes_per_place * len(weights), PARAMETERS.lanes)
        self.swapping_work = per_window * size * (1 if self.is_one_window else 2)
        if not shop.is_plain:
            self._suit_features(shop)

    def _suit_features(self, shop: CompiledShop) -> None:
        (whole, part), (fixed, per_task) = PARAMETERS.shifting_tasks, PARAMETERS.shifting_work
        size, has_downtime = shop.num_tasks, shop.ticks.features.closed_periods is not None
        in_windows, with_prices = PARAMETERS.downtime_work if has_downtime else (1, 1)
        self.is_one_window = size <= whole
        self.limits["most_tasks"] = tasks = size if self.is_one_window else part
        per_window = (fixed + per_task * tasks) * in_windows
        self.swapping_work = per_window * size * (1 if self.is_one_window else 2)
        self.window_heat *= PARAMETERS.shifting_heat
        self.pricing_work = PARAMETERS.rerouting_work * with_prices * size
        self.insertion_work *= feature_work(shop)

    def follow(self, shop: CompiledShop, aim: Aim) -> None:
        """Takes a new aim, if that is for its shop. No thread may be annealing."""
        if shop is self._given:
            count = self._shares[0] * aim.incumbent[0] + self._shares[1] * aim.incumbent[1]
            ambition = PARAMETERS.ambition if shop.is_plain else PARAMETERS.shifting_ambition
            kept = 1 - ambition * (1 - aim.progress)
            self.settings["allowance"] = count * kept * shop.ticks.criterion.counts_jobs
            self._deadlines = aim.deadlines

    def costs(self, rows: Genes) -> Floats:
        """What an annealing of each sequence begins with, but for the deadlines."""
        return pricing.costs(self.shop.shop, self.settings, rows)

    def suits(self, shop: CompiledShop, shares: Shares, weight: float) -> bool:
        is_near = max(weight / self._weight, self._weight / weight) < PARAMETERS.drift
        return shop is self._given and shares == self._shares and is_near

    @cached_property
    def _inserter(self) -> Decoder:
        return self.shop.gap_filler()

    def fill_gaps(self, rows: Genes) -> None:
        """Replaces each sequence by its schedule's own, with the gaps filled if that is safe."""
        self._inserter.cost_rows(rows, np.empty((len(rows), 2)), True)

    def with_prices(
        self,
        rows: Genes,
        cooling: Cooling,
        seed: int,
        current: Genes | None = None,
        prices: Floats | None = None,
    ) -> None:
        """Anneals the rows in place, or goes on from `current` and puts the best in `rows`."""
        shop, scaled = self.shop.shop, cooling.scaled(self.pricing_heat)
        pricing.anneal(shop, self.settings, self._deadlines, rows, *scaled, seed, current, prices)

    def in_windows(
        self, rows: Genes, cooling: Cooling, seed: int, kicks: int = 0, prices: Floats | None = None
    ) -> None:
        """Anneals the rows in place with exact costs, and again after each kick of a job."""
        shop, scaled = self.shop.shop, cooling.scaled(self.window_heat)
        given = self.settings, self._deadlines, self.limits
        windows.anneal(shop, *given, rows, *scaled, seed, kicks, prices)
