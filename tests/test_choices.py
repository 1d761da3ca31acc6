"""The types of the choices say what is accepted at run time."""

import inspect
from types import UnionType
from typing import Literal, Union, get_args, get_origin

import pytest

import ijsp
from ijsp._model import choices, clock, criteria, ranking
from ijsp.formats import instances, schedules

import surface

CHOICES = {
    *("criterion", "then", "ranking", "decoder", "distribution", "method", "objective", "variant"),
    *("format", "decimal", "unit", "status", "execution", *choices.STEPS),
}


@pytest.mark.parametrize(
    ("alias", "table"),
    [
        (choices.CriterionName, criteria.BY_NAME),
        (choices.RankingName, ranking.BY_NAME),
        (choices.UnitName, clock.SECONDS),
        (choices.WriteFormat, instances.WRITERS),
        (choices.ScheduleFormat, schedules.SUFFIXES.values()),
    ],
)
def test_each_word_has_its_meaning(alias, table):
    assert get_args(alias) == tuple(table)


def is_literal(annotation):
    if get_origin(annotation) in (Union, UnionType):
        parts = get_args(annotation)
        return str not in parts and any(map(is_literal, parts))
    return get_origin(annotation) is Literal


def public_functions():
    for name, parameters in surface.python_names().items():
        if isinstance(parameters, list):
            found = ijsp
            for part in name.split(".")[1:]:
                found = getattr(found, part)
            yield name, found


def test_every_public_choice_is_a_literal():
    checked = {}
    for name, function in public_functions():
        for parameter in CHOICES & inspect.signature(function).parameters.keys():
            annotation = function.__annotations__[parameter]
            if isinstance(annotation, str):
                annotation = eval(annotation, vars(inspect.getmodule(function)))
            checked[name, parameter] = is_literal(annotation)
    assert ("ijsp.solve", "objective") in checked
    assert [location for location, holds in checked.items() if not holds] == []
