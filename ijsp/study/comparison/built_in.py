"""Our own two methods, as algorithms of a comparison."""

from ijsp._model.choices import MethodName
from ijsp._native import seeds
from ijsp.instance import Instance
from ijsp.solver.result import Progress
from ijsp.solver.run import CLOCK
from ijsp.solver.solve import solve
from ijsp.study.comparison.budget import Budget, cpu_seconds
from ijsp.study.runs import uninterrupted

#: The time limit of a first search that begins when the budget is already spent.
_LEAST_SECONDS = 1e-6


def ga(shop: Instance, budget: Budget) -> None:
    """The paper's GA. It ends when it stalls, and then begins afresh while there is time."""
    _restart(shop, budget, "ga")


def auto(shop: Instance, budget: Budget) -> None:
    """The default search. It plans for the whole budget, and ends sooner only with a proof."""
    _restart(shop, budget, "auto")


def _restart(shop: Instance, budget: Budget, method: MethodName) -> None:
    """Solves on one thread, with the time limit on the CPU clock, until the budget is spent."""
    offered = None

    def offer(progress: Progress) -> None:
        nonlocal offered
        if progress.cost != offered:  # most iterations find nothing new
            offered = progress.cost
            budget.offer(progress.sequence, machines=progress.machines)

    token = CLOCK.set(cpu_seconds)
    try:
        for seed in seeds.stream("restart", budget.seed):
            result = solve(
                shop,
                method,
                ranking=budget.ranking,
                seed=seed,
                time_limit=max(budget.seconds - budget.used(), _LEAST_SECONDS),
                threads=1,
                criterion=budget.criterion,
                callback=offer,
            )
            budget.offer(uninterrupted(result).schedule)
            if result.status != "converged" or budget.is_spent():
                return
    finally:
        CLOCK.reset(token)
