"""The keys of a project file, and the kind of value that each one takes."""

import datetime as dt
import difflib
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

from ijsp._model import choices
from ijsp._model.arguments import shown
from ijsp.errors import InputError


class Kind(NamedTuple):
    """The values that a key takes. Whoever uses a value checks its range and its spelling."""

    description: str
    accepts: Callable[[Any], bool]


def _of_types(description: str, *types: type) -> Kind:
    """By the exact type, since a bool would pass for an int."""
    return Kind(description, lambda value: type(value) in types)


def one_of(words: Collection[str]) -> Kind:
    listed = ", ".join(f'"{word}"' for word in words)
    return Kind(f"one of {listed}", lambda value: isinstance(value, str) and value in words)


def _is_one_or_two_numbers(value: Any) -> bool:
    is_pair = isinstance(value, list) and len(value) == 2
    return all(map(NUMBER.accepts, value if is_pair else [value]))


def _is_one_or_more_names(value: Any) -> bool:
    return all(map(TEXT.accepts, value if isinstance(value, list) else [value]))


TEXT = _of_types("text in quotes", str)
NUMBER = _of_types("a number", int, float)
TABLE = _of_types("a table of keys", dict)
#: A path, which counts from the project file's folder.
FILE = Kind("a file's name in quotes", lambda value: isinstance(value, str) and value != "")
_WHOLE = _of_types("a whole number", int)
_BOOLEAN = _of_types("true or false", bool)
_ONE_OR_TWO = Kind("a number or a list of two", _is_one_or_two_numbers)

#: The keys above the first table that are arguments of `read`.
READING = {
    "start": _of_types("a date, with or without a time", str, dt.date, dt.datetime),
    "now": _of_types("a date with a time, or a number", str, dt.date, dt.datetime, int, float),
    "unit": one_of(choices.UNIT_NAMES),
    "day_first": _BOOLEAN,
    "hours": _of_types("text, or a table of texts by machine", str, dict),
    "holidays": _of_types("a list of dates", list, str, dt.date),
    "overtime": _of_types("a list of periods, or a table of lists by machine", list, str, dict),
    "spread": _ONE_OR_TWO,
    "due_factor": _ONE_OR_TWO,
    "encoding": TEXT,
    "decimal": one_of(choices.DECIMAL_MARKS),
}
#: Beside its fields, each table says where it is.
LOCATION = {"file": FILE, "sheet": TEXT}
LOCATION_OF_TASKS = LOCATION | {"format": one_of(choices.READ_FORMATS), "instance": TEXT}
FIELD = Kind(
    'a title, false, or a table such as { column = "Time", unit = "min" }',
    lambda value: value is False or isinstance(value, str | dict),
)

#: The keys of [solve] that only the genetic algorithm has.
GENETIC = {
    "setup": FILE,
    **{step: one_of(operators) for step, operators in choices.STEPS.items()},
    **dict.fromkeys(["population_size", "patience", "tournament_size"], _WHOLE),
    **dict.fromkeys(["crossover_probability", "mutation_probability", "elite"], NUMBER),
    "write_back": _BOOLEAN,
    "decoder": one_of(choices.DECODERS),
}
#: The keys of [solve], which are flags of ``ijsp solve``.
SOLVE = {
    **dict.fromkeys(["criterion", "then"], one_of(choices.CRITERIA)),
    "method": one_of(choices.METHODS),
    "objective": one_of(choices.OBJECTIVES),
    "ranking": one_of(choices.RANKINGS),
    "distribution": one_of(choices.DISTRIBUTIONS),
    "execution": one_of(choices.EXECUTIONS),
    **dict.fromkeys(["tail", "correlation", "time_limit", "steady"], NUMBER),
    "freeze": _of_types('a number, or a time span such as "4:30"', int, float, str, dt.time),
    "first": Kind("a job's name in quotes, or a list of names", _is_one_or_more_names),
    **dict.fromkeys(["seed", "max_evaluations", "threads", "scenarios"], _WHOLE),
    **dict.fromkeys(["warm_start", "output", "gantt"], FILE),
    **GENETIC,
}


def check(
    members: Mapping[str, Any], kinds: Mapping[str, Kind], where: str, homes: Mapping[str, str]
) -> None:
    """Refuses an unknown key, and a value of the wrong kind.

    `where` is the location of the members, as in "in [jobs]". `homes` has that location for the
    keys of the file's other parts.
    """
    for key, value in members.items():
        if key not in kinds:
            is_table = isinstance(value, dict) and TABLE in kinds.values()
            what = f"table {shown(key)}" if is_table else f"key {shown(key)} {where}"
            raise InputError(f"there is no {what}; {_advice(key, kinds, homes)}")
        if not kinds[key].accepts(value):
            raise InputError(f"{key} {where} must be {kinds[key].description}, not {shown(value)}")


def _advice(key: str, known: Iterable[str], homes: Mapping[str, str]) -> str:
    if key in homes:
        return f"it belongs {homes[key]}"
    if similar := difflib.get_close_matches(key[:100].lower(), known, n=1, cutoff=0.7):
        return f"did you mean {similar[0]}?"
    return f"the choices are {', '.join(known)}"
