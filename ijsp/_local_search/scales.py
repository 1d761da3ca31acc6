"""A shop's typical duration, set-up and weight, in which all temperatures are measured."""

import math

import numpy as np

from ijsp._model.types import Floats, Genes
from ijsp._native.bounds import unhindered
from ijsp._native.compiled import CompiledShop
from ijsp._native.settings import Scale
from ijsp._native.tables import stretches

#: The share of the lowest and of the highest values that a typical value ignores.
_OUTLIERS = 0.1


def typical(values: Floats) -> float:
    """The mean of the positive values without the extreme ones, or 1 if there are none."""
    ordered = np.sort(values[values > 0])
    cut = math.ceil(_OUTLIERS * len(ordered)) if len(ordered) > 2 else 0
    kept = ordered[cut : len(ordered) - cut]
    # A running sum adds in one order on every platform.
    return float(np.cumsum(kept)[-1] / len(kept)) if len(kept) else 1.0


def typical_duration(shop: CompiledShop) -> float:
    return typical((shop.ticks.durations[:, 0] + shop.ticks.durations[:, 1]) / 2)


def scale_of(shop: CompiledShop) -> Scale:
    features = shop.ticks.features
    stretch = typical(stretches(features, shop.numbered)) if shop.has_downtime else 1.0
    setups = features.setup_times
    setup = 0.0 if setups is None else typical((setups[:, 0] + setups[:, 1]) / 2)
    return Scale(stretch * typical_duration(shop), stretch * setup)


def typical_weight(shop: CompiledShop, sequence: Genes) -> float:
    """Of the jobs that wait and are late. A heavy job that is on time must not heat the others."""
    ticks = shop.ticks
    ends = shop.completions(sequence)[:, 1]
    alone = unhindered(shop)[:, 1]
    matters = (ends > np.maximum(alone, ticks.due_dates[:, 0])) & (ticks.weights > 0)
    return typical(ticks.weights[matters] if matters.any() else ticks.weights)


def typical_delay_cost(shop: CompiledShop, weight: float) -> float:
    """What the annealing charges for delaying a job of that weight by a typical duration."""
    return scale_of(shop).duration * (1 if shop.ticks.criterion.is_min_max else weight)


def timing_work(shop: CompiledShop) -> float:
    """How many times as long it takes to time a task as in the paper's shop."""
    if shop.is_plain:
        return 1
    return (6 if shop.has_downtime else 2) + 2 * shop.has_crews


def insertion_work(shop: CompiledShop) -> float:
    """Of decoding one sequence by insertion, which looks through each machine's gaps."""
    per_task = 2.8 + 0.008 * int(np.bincount(shop.machines).max())
    if shop.has_crews:  # such a shop appends
        per_task = 2
    return per_task * timing_work(shop) * shop.num_tasks
