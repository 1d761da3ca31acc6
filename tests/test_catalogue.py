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
