"""A program written against a release keeps working. Never edit the samples of what it saw."""

import json
from importlib import import_module
from pathlib import Path

import pytest

import ijsp

import surface

SAMPLES = sorted((Path(__file__).parent / "samples").glob("interface-*.json"))


@pytest.fixture(params=SAMPLES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def serves(now, then):
    """Whether every call that fitted the parameters `then` fits `now`, and means the same."""
    if not isinstance(then, list):
        return now == then
    by_name = {name: (kind, default) for name, kind, default in now}
    positional = [name for name, kind, _ in then if kind != "KEYWORD_ONLY"]
    added = by_name.keys() - {name for name, *_ in then}
    return (
        [name for name, *_ in now[: len(positional)]] == positional
        and all(name in by_name and by_name[name][0] == kind for name, kind, _ in then)
        and all(default in (None, by_name[name][1]) for name, _, default in then)
        and all(by_name[name][1] is not None for name in added)
    )


def test_what_counts_as_a_break():
    then = surface.parameters(lambda a, b=1, *, c=2: None)
    kept = [lambda a, b=1, *, c=2: None, lambda a=0, b=1, *, d=3, c=2: None]
    broken = [
        lambda a, d=0, b=1, *, c=2: None,
        lambda a, b=2, *, c=2: None,
        lambda a, *, b=1, c=2: None,
        lambda a, b=1, *, c=2, d: None,
        lambda a, b=1: None,
    ]
    assert [serves(surface.parameters(f), then) for f in kept + broken] == [True] * 2 + [False] * 5


def test_names_and_parameters(released):
    now = surface.python_names()
    assert [
        name
        for name, then in released["python"].items()
        if name not in now or not serves(now[name], then)
    ] == []


def test_arguments_and_flags(released):
    commands = surface.commands()
    for name, then in released["commands"].items():
        now, count = commands[name], len(then["arguments"])
        assert now["flags"].items() >= then["flags"].items(), name
        assert now["arguments"][:count] == then["arguments"], name
        assert not any(required for _, required in now["arguments"][count:]), name
        assert set(now["required"]) <= set(then["required"]), name


def test_json_keys(released):
    now = surface.json_keys()
    assert {use: set(keys) - set(now[use]) for use, keys in released["json"].items()} == {
        use: set() for use in released["json"]
    }


@pytest.mark.parametrize("name", ["Instance", "Interval", "Schedule", "Evaluator", "Simulation"])
def test_the_classes_stay_in_their_modules(name):
    assert getattr(import_module(f"ijsp.{name.lower()}"), name) is getattr(ijsp, name)
