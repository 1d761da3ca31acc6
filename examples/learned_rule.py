"""Learns a dispatching rule for the weighted tardiness, and tries it on shops that it has not seen.

The rule's priority is a weighted sum of a few terms. The cross-entropy method learns the
coefficients: it draws many rules, runs them all at once, and moves towards the best.

python learned_rule.py [GENERATIONS]
"""

import sys
from itertools import product

import numpy as np

import ijsp
from ijsp.dispatching import RULES, Environment, Feature, run

GENERATIONS = int(sys.argv[1]) if len(sys.argv) > 1 else 50
POPULATION, ELITE, SHOPS_PER_GENERATION, UNSEEN_SHOPS = 64, 10, 16, 200


def random_shop(seed: int) -> ijsp.Instance:
    return ijsp.generate(15, 10, seed=seed, widths="random", weighted=True)


def terms(features: np.ndarray) -> np.ndarray:
    """What the rule sees of each job. Times are in mean durations."""
    times = features / 50
    slack = times[..., Feature.SLACK_LOWER]
    columns = (
        -times[..., Feature.START_UPPER],
        times[..., Feature.IDLE],
        times[..., Feature.MACHINE_WORK_LEFT] / 10,
        np.log(0.1 + times[..., Feature.DURATION_UPPER]),
        np.log(0.1 + times[..., Feature.WORK_LEFT_UPPER]),
        np.log1p(np.maximum(slack, 0)),
        np.log1p(np.maximum(-slack, 0)),
        np.log1p(features[..., Feature.WEIGHT]),
    )
    return np.stack(columns, axis=-1)


def mean_rewards(rules: np.ndarray, shops: list[ijsp.Instance]) -> np.ndarray:
    """Runs each row of coefficients on each shop."""
    environment = Environment(shops, count=len(rules) * len(shops))
    coefficients = rules.repeat(len(shops), axis=0)[:, :, None]
    features, mask = environment.reset()
    total = np.zeros(environment.count)
    while not environment.is_done:
        priorities = (terms(features) @ coefficients)[:, :, 0]
        features, mask, rewards = environment.step(np.where(mask, priorities, -np.inf).argmax(1))
        total += rewards
    return total.reshape(len(rules), len(shops)).mean(axis=1)


random = np.random.default_rng(0)
learned, deviation = np.array([1.0, 0, 0, 0, 0, 0, 0, 0]), np.full(8, 0.5)  # earliest start first
for generation in range(GENERATIONS):
    first_seed = UNSEEN_SHOPS + generation * SHOPS_PER_GENERATION
    shops = [random_shop(first_seed + i) for i in range(SHOPS_PER_GENERATION)]
    rules = random.normal(learned, deviation, (POPULATION, len(learned)))
    elite = rules[np.argsort(-mean_rewards(rules, shops))[:ELITE]]
    # A few shops judge a rule only roughly, so the steps shrink, and average out that noise.
    step = 4 / (4 + generation)
    learned += step * (elite.mean(axis=0) - learned)
    deviation += step * (elite.std(axis=0) - deviation)

unseen = [random_shop(seed) for seed in range(UNSEEN_SHOPS)]
named = {
    f"{rule}, {eligible}": np.mean([run(shop, rule, eligible).cost().midpoint for shop in unseen])
    for rule, eligible in product(RULES, ["all", "active", "non_delay"])
}
best = min(named, key=named.__getitem__)
ours = [run(shop, lambda rows: terms(rows) @ learned, "all").cost().midpoint for shop in unseen]
print("coefficients:", learned.round(2))
print(f"mean tardiness of the best named rule ({best}): {named[best]:.1f}")
print(f"mean tardiness of the learned rule: {np.mean(ours):.1f}")
