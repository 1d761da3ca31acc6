"""What holds for more than one method."""

import _thread
import pickle

import pytest

import ijsp

import oracle
import shops

SEARCHES = [("ga", "interval"), ("auto", "interval"), ("auto", "expected"), ("auto", "cvar")]


@pytest.mark.parametrize("method", ["ga", "auto"])
@pytest.mark.parametrize("ranking", ijsp.RANKINGS)
def test_tiny_instances_are_solved_to_optimality(method, ranking):
    for seed in range(12):
        shop = shops.tiny_shop(seed)
        schedule = ijsp.solve(shop, method, ranking=ranking, seed=seed).schedule
        assert oracle.key(schedule, ranking) == oracle.best_key(shop, ranking), seed


@pytest.mark.parametrize("method", ["ga", "auto"])
def test_crisp_solves_the_instance_of_midpoints(method):
    for seed in range(5):
        shop = shops.tiny_shop(seed)
        result = ijsp.solve(shop, method, "crisp")
        assert (2 * result.predicted,) == oracle.best_key(shop.crisp(), "mp")
        assert result.schedule.tardiness == oracle.tardiness(shop, result.schedule.sequence, False)


@pytest.mark.parametrize(("method", "objective"), SEARCHES)
@pytest.mark.parametrize("name", ["i-ft10", "i-ta51"])
def test_a_seed_gives_one_result_on_any_threads_and_path(method, objective, name):
    results = set()
    for path, threads in zip(shops.PATHS * 3, [1, 2, 5], strict=False):
        with shops.on_path(path):
            result = ijsp.solve(
                ijsp.load(name), method, objective, seed=4, threads=threads, max_evaluations=4000
            )
        results.add((result.schedule, result.predicted, result.evaluations, result.status))
    assert [status for *_, status in results] == ["evaluation_limit"]


@pytest.mark.parametrize("method", ["ga", "auto"])
def test_a_change_of_unit_changes_no_result(method):
    shop = ijsp.load("i-la16")
    units = shop, shops.rebuilt(shop, lambda times: times / 100)
    first, second = (ijsp.solve(each, method, max_evaluations=20_000).schedule for each in units)
    assert first.machine_orders == second.machine_orders


@pytest.mark.parametrize("method", ["ga", "auto"])
def test_a_warm_start_is_never_lost(method):
    shop = ijsp.load("i-la21")
    good = ijsp.solve(shop, "ga")
    for start in good.schedule, good.schedule.sequence.tolist():
        assert (
            ijsp.solve(shop, method, warm_start=start, max_evaluations=1).predicted
            <= good.predicted
        )


@pytest.mark.parametrize(("method", "objective"), SEARCHES)
def test_the_callback_sees_the_history_and_can_stop(method, objective):
    shop, seen = ijsp.load("i-ft10"), []
    result = ijsp.solve(
        shop, method, objective, callback=lambda p: seen.append(p) or p.iteration == 3
    )
    assert (result.status, result.history) == ("stopped", tuple(seen))
    assert [progress.iteration for progress in seen] == [0, 1, 2, 3]
    assert ijsp.Schedule(shop, seen[-1].sequence).tardiness == seen[-1].tardiness
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(("method", "objective"), SEARCHES)
def test_ctrl_c_gives_the_best_so_far(method, objective):
    seen = []

    def press(progress):
        seen.append(progress)
        if progress.iteration == 2:
            _thread.interrupt_main()

    result = ijsp.solve(ijsp.load("i-ta41"), method, objective, callback=press)
    assert (result.status, result.schedule.tardiness) == ("interrupted", seen[-1].tardiness)


@pytest.mark.parametrize(("method", "objective"), SEARCHES)
def test_the_shortest_time_limit_still_gives_a_schedule(method, objective):
    result = ijsp.solve(ijsp.generate(300, 10), method, objective, time_limit=1e-6)
    result.schedule.check()
    assert result.status == "time_limit"
    assert result.evaluations >= 1


def test_an_error_in_the_callback_is_not_swallowed():
    with pytest.raises(ZeroDivisionError):
        ijsp.solve(ijsp.load("i-ft06"), callback=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (
            {"method": "exact", "objective": "cvar"},
            "method exact cannot minimise the objective cvar",
        ),
        ({"method": "ga", "objective": "expected"}, "use method auto"),
        ({"objective": "expected", "ranking": "lex1"}, "orders intervals"),
        ({"tail": 0.2}, "tail belongs to the objective cvar"),
        ({"objective": "cvar", "tail": 0}, "tail must be"),
        ({"setup": ijsp.GeneticSetup()}, "need method ga"),
        ({"ranking": "best"}, "one of mp, lex1, lex2, yx"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"seed": 0.5}, "seed"),
        ({"warm_start": [0, 0, 0, 1]}, "warm_start, position 2"),
        ({"callback": 3}, "callback"),
    ],
)
def test_bad_arguments(wrong, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.solve(shops.two_jobs(), **wrong)
