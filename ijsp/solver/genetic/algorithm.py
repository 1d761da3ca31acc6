"""The paper's genetic algorithm."""

from ijsp._native import seeds
from ijsp._native.operators import shuffled
from ijsp.solver.genetic.setup import GeneticSetup
from ijsp.solver.genetic.steps import Steps
from ijsp.solver.run import Run


def evolve(run: Run, setup: GeneticSetup) -> None:
    """Algorithm 1 of the paper. Each step is one call on the whole population."""
    steps, seed = Steps(run, setup), seeds.stream("ga", run.seed)
    population = shuffled(run.instance.task_jobs, setup.population_size, next(seed))
    if run.start is not None:
        starts = [run.start, *run.hints][: setup.population_size]
        population[: len(starts)] = starts
    keys, _ = steps.evaluate(population)
    run.report()

    stalled = 0
    while stalled < setup.patience and not run.is_over():
        parents = steps.select(keys, next(seed))
        children = steps.cross(population, parents, next(seed))
        children = steps.mutate(children, next(seed))
        child_keys, improved = steps.evaluate(children)
        steps.replace(population, keys, parents, children, child_keys)
        stalled = 0 if improved else stalled + 1
        run.report()
