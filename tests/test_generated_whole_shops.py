"""The assemblies and crews of `generate`."""

from collections import Counter, defaultdict

import numpy as np
import pytest

import ijsp

KINDS = [{}, {"load": 0.9}, {"stages": 3}, {"load": 0.8, "stages": 3}]
FEATURES = {"families": 3, "wait": 9, "downtime": 0.1}


def components_by_parent(shop):
    components = defaultdict(list)
    for (component, last), (parent, first) in shop.precedences:
        assert (last, first) == (len(shop.jobs[component]) - 1, 0)
        components[parent].append(component)
    return components


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("share", "count"), [(0.001, 1), (0.1, 6), (0.3, 18), (1 / 3, 20)])
def test_assemblies_follow_components_that_are_released_with_them(kind, share, count):
    plain = ijsp.generate(60, 7, seed=count, **kind)
    shop = ijsp.generate(60, 7, seed=count, assemblies=share, **kind)
    components = components_by_parent(shop)
    members = [job for parent, own in components.items() for job in (parent, *own)]
    assert len(components) == count
    assert len(set(members)) == len(members)
    assert shop.jobs == plain.jobs
    allowed = plain.due_dates - plain.release_dates[:, None]
    for parent, own in components.items():
        assert 2 <= len(own) <= 4
        assert set(shop.release_dates[own]) == {shop.release_dates[parent]}
        allowed[parent] += allowed[own].max(axis=0)
    np.testing.assert_array_equal(shop.due_dates - shop.release_dates[:, None], allowed)


def test_two_jobs_are_too_few_for_an_assembly():
    assert ijsp.generate(2, 3, assemblies=0.3) == ijsp.generate(2, 3)


@pytest.mark.parametrize(
    ("machines", "ratio", "sizes"),
    [(10, 0.7, [4, 3]), (15, 0.6, [3, 3, 3]), (3, 0.01, [1]), (12, 1, [6, 6])],
)
def test_neighbouring_machines_share_a_crew(machines, ratio, sizes):
    shop = ijsp.generate(5, machines, crews=ratio)
    assert shop.crews == {f"T{team + 1}": size for team, size in enumerate(sizes)}
    for job, crews in zip(shop.jobs, shop.task_crews, strict=True):
        assert crews == tuple(f"T{task[0] * len(sizes) // machines + 1}" for task in job)


@pytest.mark.parametrize("options", [{}, {"stages": 4}, {"assemblies": 0.1}])
@pytest.mark.parametrize("ratio", [0.5, 0.7, 1])
def test_the_load_is_that_of_the_bottleneck(ratio, options):
    shop = ijsp.generate(1500, 10, load=0.8, spread=0, crews=ratio, **options)
    machines, durations = shop._modes
    # The machines of a stage share its work evenly.
    counts = shop._features.per_mode(
        shop._features.per_task(np.add, np.ones(len(machines), dtype=int))
    )
    of_machines = np.bincount(machines, durations[:, 0] / counts)
    of_members = of_machines.reshape(2, 5).sum(axis=1) / list(shop.crews.values())
    busiest = max(*of_machines, *of_members)
    assert busiest / shop.release_dates.max() == pytest.approx(0.8, abs=0.04)


@pytest.mark.parametrize("kind", [*KINDS, {"alternatives": 3}, {"load": 1, "widths": "random"}])
def test_all_features_combine(kind):
    shop = ijsp.generate(12, 9, assemblies=0.2, crews=0.5, **FEATURES, **kind)
    assert shop == ijsp.generate(12, 9, assemblies=0.2, crews=0.5, **FEATURES, **kind)
    assert Counter(shop.crews.values()) == {3: 1, 2: 1}
    assert len(components_by_parent(shop)) == 2


def test_the_command_line_has_both(cli):
    flags = "--load", 0.8, "--assemblies", 0.2, "--crews", 0.7
    assert cli("generate", 20, 10, *flags, "-o", "plant.json")[0] == 0
    plant = ijsp.read("plant.json")
    assert plant == ijsp.generate(20, 10, load=0.8, assemblies=0.2, crews=0.7)
    assert (len(components_by_parent(plant)), plant.crews) == (4, {"T1": 4, "T2": 3})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"assemblies": 0.5}, "assemblies must be a finite number from 0 to 0.33"),
        ({"crews": 0}, "crews must be a finite number from 0.01 to 1"),
        ({"crews": 3}, "crews must be a finite number from 0.01 to 1"),
    ],
)
def test_generate_refuses(options, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.generate(6, 4, **options)
