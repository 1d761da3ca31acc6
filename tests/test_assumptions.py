"""The flags of a simulation, and how the outputs say what a date rests on."""

import json

import pytest

import ijsp
from ijsp._reporting.assumptions import Assumptions

KEYS = "scenarios", "execution", "distribution", "correlation"
FLAGS = "--scenarios", 200, "--execution", "floor", "--correlation", 0.4


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "1,000 scenarios of independent, uniform durations; machines keep the planned"),
        (
            {"scenarios": 1, "distribution": "triangular", "correlation": 0.25},
            "1 scenario of triangular durations with correlation 0.25; machines keep",
        ),
        (
            {"scenarios": ([[1], [2]], [[3], [3]]), "execution": "floor"},
            "2 scenarios of your own; a free machine takes the first planned task that can start",
        ),
    ],
)
def test_words(arguments, words):
    plan = ijsp.Schedule(ijsp.Instance([[(0, (1, 2))]], due_dates=[3]), [0])
    assert Assumptions.of(ijsp.simulate(plan, **arguments)).in_words().startswith(words)


def test_solve_and_simulate_heed_the_flags(cli):
    solved = cli("solve", "i-ft06", "--max-evaluations", 300, "-o", "p.json", "--json", *FLAGS)
    simulated = cli("simulate", "i-ft06", "p.json", "--json", *FLAGS)
    plan = ijsp.read_schedule("p.json", ijsp.load("i-ft06"))
    wanted = ijsp.simulate(plan, 200, execution="floor", correlation=0.4).mean
    assert wanted != ijsp.simulate(plan, 200, correlation=0.4).mean
    assert wanted != ijsp.simulate(plan, 200, execution="floor").mean
    for _, output, _ in solved, simulated:
        found = json.loads(output)
        assert [found[key] for key in KEYS] == [200, "floor", "uniform", 0.4]
        assert found["executed_mean"] == wanted
    assert "correlation 0.4; a free machine" in cli("simulate", "i-ft06", "p.json", *FLAGS)[1]
    assert "based on" not in cli("simulate", "i-ft06", "p.json")[1]


def test_a_project_file_sets_them(cli, saved):
    saved("job,machine,duration,due\nA,Saw,2,1\n", "tasks.csv")
    keys = 'execution = "floor"\ncorrelation = 0.5\n'
    saved(f'version = 1\n[solve]\n{keys}[tasks]\nfile = "tasks.csv"\n', "shop.toml")
    found = json.loads(cli("solve", "shop.toml", "-o", "p.json", "--json")[1])
    assert (found["execution"], found["correlation"]) == ("floor", 0.5)
    found = json.loads(cli("simulate", "shop.toml", "p.json", "--json", "--correlation", 0)[1])
    assert (found["execution"], found["correlation"]) == ("floor", 0)


@pytest.mark.parametrize("flag", [("--correlation", 1.5), ("--execution", "loose")])
def test_a_wrong_flag_is_refused_before_the_shop_is_read(cli, flag):
    code, _, errors = cli("solve", "missing.csv", *flag)
    assert code == 2
    assert f"{flag[0][2:]} must be" in errors
