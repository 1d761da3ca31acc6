"""The set-up behind `Evaluator.improve_batch`, and behind the same function in C."""

from dataclasses import dataclass

import numpy as np

from ijsp._local_search import annealing, walking
from ijsp._local_search.aim import Aim
from ijsp._local_search.annealing import Annealer, typical
from ijsp._local_search.timeline import Timeline
from ijsp._model.ranking import BY_NAME
from ijsp._native import bounds
from ijsp._native.compiled import CompiledShop
from ijsp._native.decoding import Decoder
from ijsp._native.improving import Improver


@dataclass(frozen=True)
class Parameters:
    #: The share of the first bound under a lexicographic ranking. Less smooths the way.
    leaning: float = 0.95
    #: The share of the work that anneals with prices, in a shop of one window and of several.
    #: More moves whole jobs farther, and leaves less for packing them tightly.
    pricing: tuple[float, float] = 0.6, 0.85
    #: Its first temperature. More leaves the given sequence behind.
    pricing_heat: float = 0.4
    #: With fewer sweeps than this, the heat shrinks in proportion, since it could not be undone.
    settling_sweeps: int = 80
    #: The first and the last temperature in windows. More rebuilds them, and less only polishes.
    window_heat: tuple[float, float] = 0.5, 0.05
    #: The sweeps that repair one kick. Fewer allow more kicks, and judge them less fairly.
    kick_sweeps: int = 14
    #: The most sweeps of one pass, after which gaps are filled and prices renewed.
    pass_sweeps: int = 72
    #: Where the decoder chooses the machines, it may undo what a search has found. This share of
    #: the work then goes to moves that the decoder itself judges.
    descending: float = 0.5


PARAMETERS = Parameters()


def improver(shop: CompiledShop, decoder: Decoder) -> Improver:
    """For a decoder of this shop."""
    guide = Timeline(shop, cuts=not shop.ticks.criterion.takes_largest).shop(shop)
    annealer = Annealer(guide, (0.5, 0.5), typical(guide.ticks.weights), Aim(np.zeros(2)))
    leanings = {(1, 0): PARAMETERS.leaning, (0, 1): 1 - PARAMETERS.leaning, (1, 1): 0.5}
    of_lower = [leanings[ranking.first] for ranking in BY_NAME.values()]
    hot, cold = (heat * annealer.window_heat for heat in PARAMETERS.window_heat)
    recipe = {
        "rankings": np.ravel(list(BY_NAME.values())).tolist(),
        "shares": [share for lower in of_lower for share in (lower, 1 - lower)],
        "floor": bounds.floor(shop).tolist(),
        "tenure": walking.PARAMETERS.tenure,
        "move_work": walking.move_work(shop),
        "pricing_work": annealer.pricing_work,
        "swapping_work": annealer.swapping_work,
        "judging_work": 2 * annealer.insertion_work * len(shop.machines) / shop.num_tasks,
        "pricing": PARAMETERS.pricing[0 if annealer.is_one_window else 1],
        "pricing_heat": PARAMETERS.pricing_heat * annealer.pricing_heat,
        "settling_sweeps": PARAMETERS.settling_sweeps,
        "hot": hot,
        "cold": cold,
        "kick_sweeps": PARAMETERS.kick_sweeps,
        "pass_sweeps": PARAMETERS.pass_sweeps,
        "ambition": annealing.PARAMETERS.ambition,
        "path_tenure": walking.PARAMETERS.path_tenure,
        "thrift": walking.PARAMETERS.thrift,
        "descending": PARAMETERS.descending * (len(shop.machines) > shop.num_tasks),
    }
    inserter = shop.gap_filler()
    return Improver(
        decoder, inserter, annealer.shop.shop, annealer.settings, annealer.limits, recipe
    )
