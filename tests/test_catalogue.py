from functools import partial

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


def machines_of(task):
    return list(task) if isinstance(task, dict) else [task[0]]


@pytest.mark.parametrize("load", [None, 0.8])
@pytest.mark.parametrize(
    ("machines", "route"),
    [(1, [[0]]), (3, [[0], [1], [2]]), (3, [[0, 1, 2]]), (5, [[0, 1], [2, 3], [4]])],
)
def test_every_job_of_a_flow_line_has_the_same_route(machines, route, load):
    features = {"families": 3, "wait": 9, "downtime": 0.1}
    line = ijsp.generate(20, machines, stages=len(route), load=load, **features)
    assert [list(map(machines_of, job)) for job in line.jobs] == [route] * 20
    assert len(set(line.durations[:, 0])) > 10
    for job in line.jobs:
        assert all(len(set(task.values())) == 1 for task in job if isinstance(task, dict))
    for stage in route:
        assert all(line.setup_times[machine] == line.setup_times[stage[0]] for machine in stage)
    assert set(line.downtime) == set(range(machines))
    ijsp.Schedule(line, line.task_jobs).check()


def test_the_load_of_a_line_is_that_of_its_narrowest_stage():
    line = ijsp.generate(3000, 3, stages=2, load=0.8, spread=0)
    on_last_machine = line.durations[1::2, 0].sum()
    assert on_last_machine / line.release_dates.max() == pytest.approx(0.8, rel=0.02)


def test_the_range_of_the_set_ups(cli):
    flags = "--stages", 2, "--families", 9, "--setup-range", 200, 204, "--spread", 0
    assert cli("generate", 30, 4, *flags, "-o", "line.json")[0] == 0
    line = ijsp.read("line.json")
    assert line == ijsp.generate(30, 4, stages=2, families=9, setup_range=(200, 204), spread=0)
    assert set(line.setup_times[3].values()) == {(time, time) for time in range(200, 205)}
    assert ijsp.generate(9, 3, families=3, setup_range=(5, 30)) == ijsp.generate(9, 3, families=3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"widths": "left"}, "widths must be one of random, one_sided, not 'left'"),
        ({"widths": "random", "spread": 2}, "spread must be a finite number from 0 to 1"),
        ({"stages": 0}, "stages must be a whole number from 1 to 4, not 0"),
        ({"stages": 5}, "stages must be a whole number from 1 to 4, not 5"),
        ({"stages": 2, "alternatives": 2}, "stages and alternatives exclude each other"),
        ({"setup_range": (5, 9)}, "setup_range needs at least 2 families"),
        ({"families": 2, "setup_range": 9}, "setup_range must be a pair"),
        ({"families": 2, "setup_range": (-1, 9)}, "the shortest set-up must be"),
        ({"families": 2, "setup_range": (9, 5)}, "the longest set-up must be .* from 9"),
    ],
)
def test_generate_refuses(options, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.generate(6, 4, **options)


@pytest.mark.parametrize(("widths", "below"), [("random", 1), ("one_sided", 0)])
@pytest.mark.parametrize(("spread", "widest"), [(None, 0.15), (1, 1)])
def test_random_widths_are_uniform_shares_that_follow_the_seed(widths, below, spread, widest):
    shares = []
    for seed in 0, 1:
        crisp = ijsp.generate(300, 10, seed=seed, spread=0).durations[:, 0]
        lower, upper = ijsp.generate(300, 10, seed=seed, spread=spread, widths=widths).durations.T
        np.testing.assert_array_equal(crisp - lower, below * (upper - crisp))
        assert (upper % 1 == 0).all()
        assert (upper - crisp <= widest * crisp + 0.5).all()
        shares.append(np.where(crisp > 50, (upper / crisp - 1) / widest, np.nan))
    first, second = np.array(shares)[:, ~np.isnan(shares).any(axis=0)]
    assert np.quantile(first, [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.06)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.1


@pytest.mark.parametrize(
    "options", [{}, {"load": 0.9}, {"alternatives": 3, "families": 2, "wait": 9, "downtime": 0.1}]
)
def test_widths_change_nothing_but_the_durations(options):
    shop = ijsp.generate(9, 4, widths="random", **options)
    crisp = ijsp.generate(9, 4, spread=0, **options)
    assert shop != crisp == shop._replace(durations=shop.crisp()._modes.durations)


def test_widths_on_the_command_line_keep_the_machines_of_a_stage_identical(cli):
    flags = "--stages", 2, "--widths", "one_sided", "--spread", 0.5
    assert cli("generate", 9, 4, *flags, "-o", "line.json")[0] == 0
    line = ijsp.read("line.json")
    assert line == ijsp.generate(9, 4, stages=2, widths="one_sided", spread=0.5)
    assert {len(set(task.values())) for job in line.jobs for task in job} == {1}


def test_a_spread_may_be_a_pair_unless_widths_are_drawn():
    for make in partial(ijsp.load, "ft06"), partial(ijsp.generate, 4, 3):
        crisp = make(spread=0).durations
        assert (make(spread=(0, 1)).durations == crisp * [1, 2]).all()
    with pytest.raises(ijsp.InputError, match="spread"):
        ijsp.generate(4, 3, spread=(0.1, 0.3), widths="random")
