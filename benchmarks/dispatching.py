"""Dispatching: the environment's steps per second, the time of a rule, and the rules' costs.

pip install job-shop-lib && python benchmarks/dispatching.py [environment] [speed] [quality]
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import ijsp
from ijsp.dispatching import RULES, Environment, Feature, run

import harness

ROUNDS = 7


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.thread_time()
    work()
    return time.thread_time() - began


def best_seconds(*works: Callable[[], object]) -> np.ndarray:
    with harness.one_core():
        return harness.in_turn(ROUNDS, *(partial(cpu_seconds, work) for work in works)).min(axis=1)


def random_episodes(environment: Environment) -> Callable[[], float]:
    """Records random episodes. Returns what replays them, so that no policy is timed."""
    random, (_, mask) = np.random.default_rng(0), environment.reset()
    steps = []
    while not environment.is_done:
        steps.append(((1 + random.random(mask.shape)) * mask).argmax(axis=1))
        _, mask, _ = environment.step(steps[-1])

    def replay() -> float:
        environment.reset()
        return -sum(environment.step(jobs)[2][0] for jobs in steps)

    return replay


def in_job_shop_lib(name: str, sequence: list[int]) -> dict[str, Callable[[], float]]:
    """Its environment, and its dispatcher alone, with four features of each job."""
    from job_shop_lib.benchmarking import load_benchmark_instance
    from job_shop_lib.dispatching import Dispatcher, DispatcherObserverConfig
    from job_shop_lib.dispatching.feature_observers import CompositeFeatureObserver, FeatureType
    from job_shop_lib.graphs import build_resource_task_graph
    from job_shop_lib.reinforcement_learning import SingleJobShopGraphEnv

    shop = load_benchmark_instance(name)
    features = [
        DispatcherObserverConfig(kind, kwargs={"feature_types": [FeatureType.JOBS]})
        for kind in ("is_ready", "earliest_start_time", "duration", "remaining_operations")
    ]
    environment = SingleJobShopGraphEnv(
        build_resource_task_graph(shop), features, ready_operations_filter=None
    )
    dispatcher = Dispatcher(shop)
    CompositeFeatureObserver.from_feature_observer_configs(dispatcher, features)

    def by_environment() -> float:
        environment.reset()
        return -sum(environment.step((job, -1))[1] for job in sequence)

    def by_dispatcher() -> float:
        dispatcher.reset()
        for job in sequence:
            dispatcher.dispatch(dispatcher.next_operation(job))
        return dispatcher.schedule.makespan()

    return {
        "job-shop-lib's `SingleJobShopGraphEnv`": by_environment,
        "job-shop-lib's `Dispatcher` with its observers": by_dispatcher,
    }


def environment() -> None:
    shop = ijsp.load("i-ta11")
    features = {"alternatives": 3, "families": 5, "wait": 30, "downtime": 0.1}
    alone = Environment(ijsp.load("ta11"), criterion="makespan")
    batches = {
        "256 at once": Environment(shop, 256),
        '256 at once, `"active"`': Environment(shop, 256, "active"),
        "256 different shops": Environment(ijsp.generate(20, 15, seed=s) for s in range(256)),
        "256 at once, with alternatives, set-ups, waits and downtime": Environment(
            ijsp.generate(20, 15, **features), 256
        ),
        "one alone": alone,
    }
    works = {name: random_episodes(batch) for name, batch in batches.items()}
    theirs = in_job_shop_lib("ta11", alone.sequences[0].tolist())
    assert {work() for work in theirs.values()} == {works["one alone"]()}
    works |= theirs
    rates = {}
    row = harness.table("Steps per second at 20×15, with features", "Environment", "Steps")
    for name, seconds in zip(works, best_seconds(*works.values()), strict=True):
        rates[name] = shop.num_tasks * (batches[name].count if name in batches else 1) / seconds
        row(name, f"{rates[name]:,.0f}")
    harness.target(rates["256 at once"] >= 2e6, "2 million steps a second, 256 at once")
    ratio = rates["one alone"] / max(rates[name] for name in theirs)
    harness.target(ratio >= 20, f"one alone is 20 times job-shop-lib's faster way: {ratio:.0f}")


def most_work_left(features: np.ndarray) -> np.ndarray:
    return features[:, Feature.WORK_LEFT_LOWER] + features[:, Feature.WORK_LEFT_UPPER]


def speed() -> None:
    row = harness.table("Milliseconds for a schedule", "Shop", '`"mwkr"`', "As a function")
    for name in "i-ft10", "i-ta11", "i-ta71", "plant-1500":
        shop = harness.load(name) if name.startswith("plant") else ijsp.load(name)
        works = [partial(run, shop, rule) for rule in ("mwkr", most_work_left)]
        assert works[0]() == works[1]()
        size = f"{name}: {shop.num_jobs:,} jobs, {shop.num_tasks:,} tasks"
        row(size, *(f"{1000 * seconds:.3g}" for seconds in best_seconds(*works)))


def quality() -> None:
    shops = [
        ijsp.generate(20, 15, seed=seed, widths="random", weighted=True, due_factor=(1.7, 2.0))
        for seed in range(100)
    ]
    row = harness.table(
        "Mean midpoints on 100 random shops of 20×15",
        *("Rule", "Makespan, active", "non-delay", "Tardiness, active", "non-delay"),
    )
    for rule in RULES:
        plans = [[run(shop, rule, each) for shop in shops] for each in ("active", "non_delay")]
        means = [
            np.mean([plan.cost(criterion).midpoint for plan in of_one_kind])
            for criterion in ("makespan", "tardiness")
            for of_one_kind in plans
        ]
        row(f"`{rule}`", *(f"{mean:,.0f}" for mean in means))


if __name__ == "__main__":
    harness.main({"environment": environment, "speed": speed, "quality": quality}, sys.argv[1:])
