"""The set-up behind `Evaluator.improve_batch`, and behind the same function in C."""

from ijsp._local_search.engine import local_search, stage_shares
from ijsp._local_search.scales import insertion_work, typical
from ijsp._local_search.timeline import Timeline
from ijsp._model.ranking import BY_NAME
from ijsp._native import bounds
from ijsp._native.compiled import CompiledShop
from ijsp._native.decoding import Decoder
from ijsp._native.improving import Improver
from ijsp._native.settings import Goal, Pair

#: By what a ranking compares first. A little of the other bound smooths the way.
_BOUND_WEIGHTS: dict[tuple[int, int], Pair] = {
    (1, 0): (0.95, 0.05),
    (0, 1): (0.05, 0.95),
    (1, 1): (0.5, 0.5),
}


def improver(shop: CompiledShop, decoder: Decoder) -> Improver:
    """For a decoder of this shop."""
    guide = Timeline(shop, cuts=not shop.ticks.criterion.is_min_max).shop(shop)
    goal = Goal(lower_bound=bounds.lower_bound(shop), typical_weight=typical(guide.ticks.weights))
    goals = [
        goal._replace(ranking=ranking, bound_weights=_BOUND_WEIGHTS[ranking.first])
        for ranking in BY_NAME.values()
    ]
    decoding_work = insertion_work(shop) * len(shop.machines) / shop.num_tasks
    return Improver(decoder, local_search(guide), goals, stage_shares(guide), decoding_work)
