import numpy as np
import pytest

import ijsp


def test_all_classic_instances_load():
    assert len(ijsp.classic_names()) == 162
    for name in ijsp.classic_names():
        shop = ijsp.load(f"i-{name}")
        routes = shop.machines.reshape(shop.num_jobs, shop.num_machines)
        assert (np.sort(routes) == np.arange(shop.num_machines)).all()
        np.testing.assert_array_equal(shop.crisp().durations, ijsp.load(name).durations)


def test_the_suite_rule():
    # ft10 begins 29, 78, 9: its half-widths are 0, 13 and 10 per cent, rounded.
    shop = ijsp.load("i-ft10")
    assert shop.jobs[0][:3] == ((0, 29, 29), (1, 68, 88), (2, 8, 10))
    assert shop.due_dates[0].tolist() == [553, 671]
    sizes = [(shop.num_jobs, shop.num_machines) for shop in map(ijsp.load, ijsp.SUITE)]
    assert (len(sizes), sizes[:7], sizes[-1]) == (13, [(10, 10)] * 4 + [(15, 10)] * 3, (100, 20))


def test_the_weighted_tardiness_rule():
    shop = ijsp.load("la01", due_factor=1.3, weighted=True)
    assert shop.weights.tolist() == [4, 4, 2, 2, 2, 2, 2, 2, 1, 1]
    assert shop.due_dates[:2].tolist() == [[335, 335], [241, 241]]


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(ijsp.InputError, match="did you mean i-ft10"):
        ijsp.load("i-ft100")


def test_generate():
    shop = ijsp.generate(200, 10, seed=1)
    assert shop == ijsp.generate(200, 10, seed=1) != ijsp.generate(200, 10, seed=2)
    assert set(shop.crisp().durations[:, 0]) == set(range(1, 100))
    with pytest.raises(ijsp.InputError, match="limit"):
        ijsp.generate(10**9, 10)


@pytest.mark.parametrize(("machines", "load"), [(2, 0.5), (7, 0.9), (40, 1.2)])
def test_a_plant_has_the_load_that_was_asked_for(machines, load):
    plant = ijsp.generate(3000, machines, load=load, due_factor=(2, 3), weighted=True)
    middles, later = plant.durations.mean(axis=1), plant.release_dates[plant.task_jobs] > 0
    busy = np.bincount(plant.machines, middles * later) / plant.release_dates.max()
    assert busy.mean() == pytest.approx(load, rel=0.01)
    assert busy == pytest.approx(load, rel=0.2)
    routes = [[machine for machine, *_ in job] for job in plant.jobs]
    assert all(len(set(route)) == len(route) for route in routes)
    assert set(map(len, routes)) == set(range(min(3, machines), min(10, machines) + 1))
    work = np.bincount(plant.task_jobs, middles)
    factors = (plant.due_dates.mean(axis=1) - plant.release_dates) / work
    assert (factors.min(), factors.max()) == pytest.approx((2, 3), abs=0.05)
    assert set(plant.weights) == {1, 2, 4}


def test_plants_are_seeded_and_take_any_size(cli):
    assert cli("generate", 50, 6, "--load", 0.9, "--seed", 2, "-o", "plant.json")[0] == 0
    plant = ijsp.read("plant.json")
    assert plant == ijsp.generate(50, 6, load=0.9, seed=2) != ijsp.generate(50, 6, load=0.9)
    assert ijsp.generate(1, 1, load=0.9, spread=0.1).num_tasks == 1
    with pytest.raises(ijsp.InputError, match="load must be"):
        ijsp.generate(5, 5, load=0)
