"""Options that several commands share."""

import dataclasses
import functools
import inspect
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Argument, Option

from ijsp import catalogue
from ijsp.cli.help import one_of
from ijsp.errors import InputError
from ijsp.formats.instances import READ_FORMATS, read
from ijsp.instance import Instance

InstanceName = Annotated[
    str, Argument(metavar="INSTANCE", help="A file, or a bundled instance such as i-ft10.")
]
Seed = Annotated[int, Option(help="The seed of all random numbers.")]
Scenarios = Annotated[int, Option(help="Scenarios to execute each schedule in.")]
Threads = Annotated[int | None, Option(help="Threads.  [default: all cores]")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
DueFactor = Annotated[
    tuple[float, float] | None,
    Option(metavar="EARLY [LATE]", help="Make due dates: multiples of each job's total duration."),
]
Spread = Annotated[float | None, Option(help="Widen crisp durations both ways; 0.1 is 10%.")]
Weighted = Annotated[bool, Option("--weighted", help="Give the jobs the weights 4, 2 and 1.")]


@dataclass
class Source:
    """How to read an instance."""

    format: Annotated[
        str | None, one_of(READ_FORMATS, "The file's layout.  [default: from the content]")
    ] = None
    name: Annotated[str | None, Option(help="The instance in a collection, or the sheet.")] = None
    due_factor: DueFactor = None
    spread: Spread = None
    weighted: Weighted = False
    encoding: Annotated[str | None, Option(help="The file's code page, such as cp1250.")] = None
    decimal: Annotated[str | None, one_of(".,", "A table's decimal mark.")] = None

    def open(self, file_or_name: str) -> Instance:
        """A file if there is one of that name, and else a bundled instance."""
        exists = os.path.lexists(file_or_name)
        is_name = catalogue.is_bundled(file_or_name) and not os.path.isfile(file_or_name)  # noqa: PTH113
        if is_name or (not exists and re.fullmatch(r"[\w-]+", file_or_name)):
            try:
                catalogue.check_bundled(file_or_name)
            except InputError as error:
                raise InputError(f"there is no file {file_or_name}, and {error}") from None
            for option in "format", "name", "encoding", "decimal":
                if getattr(self, option) is not None:
                    raise InputError(f"--{option} is for files, and {file_or_name} is bundled")
            return catalogue.load(
                file_or_name, due_factor=self.due_factor, spread=self.spread, weighted=self.weighted
            )
        if self.weighted:
            raise InputError("--weighted is for bundled instances; a file holds its own weights")
        return read(file_or_name, **{k: v for k, v in vars(self).items() if k != "weighted"})


def check_apart(output: str | None, *inputs: str | None) -> None:
    """Refuses an output that would replace one of the command's other files."""
    for other in inputs:
        if output and other and os.path.realpath(output) == os.path.realpath(other):
            raise InputError(f"{output} would be overwritten; choose another name for the output")


def expand_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer the fields of each dataclass parameter as options of the command itself."""
    parameters, groups = [], {}
    for parameter in inspect.signature(command).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
        else:
            parameters.append(parameter)
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}  # type: ignore[arg-type]
    parameters += [field for group in fields.values() for field in group.values()]

    @functools.wraps(command)
    def expanded(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in fields[name]})  # type: ignore[operator]
        command(**values)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    vars(expanded)["__signature__"] = inspect.Signature(keywords)
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in keywords}
    return expanded


def with_both_due_factors(words: list[str]) -> list[str]:
    """Repeats a lone due factor, since typer has no option of one or two values."""
    words = [p for w in words for p in (w.split("=", 1) if w.startswith("--due-factor=") else [w])]
    for index in reversed(range(len(words) - 1)):
        following = words[index + 2] if index + 2 < len(words) else ""
        if words[index] == "--due-factor" and not re.fullmatch(r"-?[\d.,]+(e-?\d+)?", following):
            words.insert(index + 1, words[index + 1])
    return words
