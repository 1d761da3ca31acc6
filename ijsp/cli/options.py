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
from ijsp._model.choices import (
    CRITERIA,
    DECIMAL_MARKS,
    DISTRIBUTIONS,
    EXECUTIONS,
    READ_FORMATS,
    UNIT_NAMES,
    CriterionName,
    DecimalMark,
    DistributionName,
    ExecutionName,
    ReadFormat,
    UnitName,
)
from ijsp._model.clock import Clock
from ijsp._model.dates import is_date
from ijsp._model.instance_data import numbered_location
from ijsp._storage import files
from ijsp.cli.help import one_of
from ijsp.errors import InputError
from ijsp.formats.assembly import Additions, assembled
from ijsp.formats.instances import read
from ijsp.formats.parsed import Options, Parsed
from ijsp.formats.projects import project_file
from ijsp.formats.tables import further_tables
from ijsp.formats.tables.naming import FURTHER_TABLES, Naming
from ijsp.formats.tables.priorities import weights_by_cell
from ijsp.instance import Instance

InstanceName = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A file, a project file, - for standard input, or a bundled name such as i-ft10.",
    ),
]
Criterion = Annotated[
    CriterionName | None,
    one_of(
        CRITERIA,
        "The cost to minimise or to report.  [default: tardiness, or makespan without due dates]",
    ),
]
Seed = Annotated[int, Option(help="The seed of all random numbers.")]
Scenarios = Annotated[
    int, Option(help="The number of scenarios in which each schedule is executed.")
]
Distribution = Annotated[
    DistributionName, one_of(DISTRIBUTIONS, "How each duration is drawn from its interval.")
]
Correlation = Annotated[
    float, Option(help="From 0 to 1: how much the simulated durations rise and fall together.")
]
Execution = Annotated[
    ExecutionName,
    one_of(EXECUTIONS, "Whether a simulated machine waits for a late task, or takes another."),
]
Threads = Annotated[int | None, Option(help="The number of threads.  [default: all cores]")]
MaxEvaluations = Annotated[
    int | None, Option(help="A budget in work, whose result repeats exactly.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
Verbose = Annotated[
    bool,
    Option(
        "--verbose", "-v", help="For a shop with dates, show every order and the exact figures."
    ),
]
DueFactor = Annotated[
    tuple[float, float] | None,
    Option(metavar="EARLY [LATE]", help="Make due dates: multiples of each job's total duration."),
]
Spread = Annotated[float | None, Option(help="Widen crisp durations both ways; 0.1 is 10%.")]
Weighted = Annotated[
    bool,
    Option(
        "--weighted",
        help="Weigh the first fifth of the jobs 4, the last fifth 1, and the others 2.",
    ),
]
ScheduleColumns = Annotated[
    list[str] | None,
    Option(
        metavar="FIELD=TITLE",
        help="The title of a field's column in a timetable, such as start=Inicio.",
    ),
]


def titles(settings: list[str] | None, flag: str) -> dict[str, str | None]:
    """The title for each name, from settings such as job=Pedido."""
    chosen: dict[str, str | None] = {}
    for setting in settings or ():
        name, equals, title = setting.partition("=")
        if not equals or name.strip().lower() in chosen:
            raise InputError(f"{flag} takes FIELD=TITLE, once for each field; not {setting!r}")
        chosen[name.strip().lower()] = title or None
    return chosen


def _weights(settings: list[str]) -> dict[str, float]:
    """The weight of each priority, from settings such as 1=4,2=2."""
    weights: dict[str, float] = {}
    for setting in ",".join(settings).split(","):
        priority, _, weight = (part.strip() for part in setting.rpartition("="))
        if not priority or priority in weights or not re.fullmatch(r"\d+\.?\d*|\.\d+", weight):
            raise InputError(
                "--priorities takes PRIORITY=WEIGHT once for each priority, as in 1=4,2=2,3=1; "
                f"not {setting!r}"
            )
        weights[priority] = float(weight)
    return weights


def _table(content: str) -> Any:
    return Option(metavar="FILE", help=f"A table of {content}.")


@dataclass
class Source:
    """How to read an instance."""

    format: Annotated[
        ReadFormat | None, one_of(READ_FORMATS, "The file's layout.  [default: from the content]")
    ] = None
    name: Annotated[str | None, Option(help="The instance in a collection, or the sheet.")] = None
    due_factor: DueFactor = None
    spread: Annotated[
        str | None,
        Option(metavar="BELOW [ABOVE]", help="Widen crisp durations; 0.1 is 10% both ways."),
    ] = None
    weighted: Weighted = False
    encoding: Annotated[str | None, Option(help="The file's code page, such as cp1250.")] = None
    decimal: Annotated[DecimalMark | None, one_of(DECIMAL_MARKS, "A table's decimal mark.")] = None
    column: Annotated[
        list[str] | None,
        Option(
            metavar="[TABLE.]FIELD=TITLE[:UNIT]",
            help="A field's column, such as job=Pedido or setups.duration=Tiempo:min.",
        ),
    ] = None
    jobs: Annotated[str | None, _table("orders: job, due, weight, release")] = None
    machines: Annotated[str | None, _table("work centres: machine, count, hours")] = None
    setups: Annotated[str | None, _table("set-ups: machine, from, to, duration")] = None
    downtime: Annotated[str | None, _table("closed periods: machine, start, end")] = None
    crews: Annotated[str | None, _table("crews: crew, count")] = None
    actuals: Annotated[str | None, _table("work in progress: job, step, status")] = None
    priorities: Annotated[
        list[str] | None,
        Option(metavar="PRIORITY=WEIGHT", help="The weight of each priority, as in 1=4,2=2,3=1."),
    ] = None
    start: Annotated[
        str | None, Option(metavar="DATE", help='The date of time 0, such as "2027-01-04 08:00".')
    ] = None
    unit: Annotated[
        UnitName | None,
        one_of(UNIT_NAMES, "The unit of all plain numbers.  [default: from a title]"),
    ] = None
    day_first: Annotated[
        bool | None,
        Option("--day-first/--month-first", help="Whether 1/4/2027 is in April or in January."),
    ] = None
    hours: Annotated[
        str | None, Option(help='Working hours, such as "Mon-Fri 08:00-12:00,13:00-17:00".')
    ] = None
    holidays: Annotated[
        list[str] | None,
        Option(metavar="DATES", help="Closed days: 2027-01-06,2027-03-26..2027-03-29."),
    ] = None
    overtime: Annotated[
        list[str] | None,
        Option(metavar="PERIOD", help='An open period: "[MACHINE=]2027-03-06 08:00-12:00".'),
    ] = None
    now: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help="The present, at which the columns actual_start and actual_end hold.",
        ),
    ] = None

    @property
    def tables(self) -> dict[str, str | None]:
        return {kind: getattr(self, kind) for kind in FURTHER_TABLES}

    def files(self, file_or_name: str) -> dict[str, str]:
        """The file of each kind of table that has one, by a flag or in a project file."""
        is_project = project_file.is_project(file_or_name)
        own = project_file.load(file_or_name).files if is_project else {"tasks": file_or_name}
        return own | {kind: path for kind, path in self.tables.items() if path is not None}

    def _now(self, file_or_name: str) -> object:
        """Eight digits are a date, if the shop has dates."""
        if self.now is None or not re.fullmatch(r"-?\d+(\.\d*)?", self.now):
            return self.now
        has_start = self.start or (
            project_file.is_project(file_or_name)
            and "start" in project_file.load(file_or_name).arguments
        )
        return self.now if has_start and is_date(self.now) else float(self.now)

    def _spread(self) -> Any:
        """One number, or the pair of the shares below and above."""
        if self.spread is None:
            return None
        try:
            shares = tuple(map(float, self.spread.split()))
        except ValueError:
            shares = ()
        if len(shares) not in (1, 2):
            raise InputError(
                f"--spread takes one or two numbers, as in 0.1 or 0.15 0.3; not {self.spread!r}"
            )
        return shares if len(shares) == 2 else shares[0]

    def open(self, file_or_name: str) -> Instance:
        """A file if there is one of that name, and else a bundled instance."""
        check_one_from_input(file_or_name, *self.tables.values())
        priorities = _weights(self.priorities) if self.priorities else None
        exists = os.path.lexists(file_or_name)
        is_name = catalogue.is_bundled(file_or_name) and not os.path.isfile(file_or_name)  # noqa: PTH113
        if is_name or (not exists and re.fullmatch(r"\w[\w-]*", file_or_name)):
            try:
                catalogue.check_bundled(file_or_name)
            except InputError as error:
                raise InputError(f"there is no file {file_or_name}, and {error}") from None
            naming = Naming.of(titles(self.column, "--column"))
            tables = further_tables.in_files(self.tables, naming, self.encoding)
            of_tasks = naming.vocabulary("tasks").chosen
            unwanted = ["format", "name", *(() if tables else ("encoding", "decimal"))]
            for option in [*unwanted, "column"] if of_tasks else unwanted:
                if getattr(self, option) is not None:
                    raise InputError(f"--{option} is for files, and {file_or_name} is bundled")
            bundled = catalogue.load(
                file_or_name,
                due_factor=self.due_factor,
                spread=self._spread(),
                weighted=self.weighted,
            )
            clock = Clock.of(self.start, self.unit, self.day_first)
            parsed, more = (
                Parsed(bundled._data, numbered_location),
                Additions(
                    tables,
                    naming,
                    self.hours,
                    self.holidays or None,
                    self._now(file_or_name),
                    overtime=self.overtime or None,
                ),
            )
            by_cell = None if priorities is None else weights_by_cell(priorities)
            reading = Options(decimal=self.decimal, clock=clock, priorities=by_cell)
            return assembled(file_or_name, parsed, reading, more)
        if self.weighted:
            raise InputError("--weighted is for bundled instances; a file holds its own weights")
        options = {k: v for k, v in vars(self).items() if k not in ("weighted", "column")}
        options |= {"now": self._now(file_or_name), "spread": self._spread()}
        options["priorities"] = priorities
        given = {name: value for name, value in options.items() if value not in (None, [], ())}
        return read(file_or_name, **given, columns=titles(self.column, "--column"))


def check_apart(output: str | None, *inputs: str | None) -> None:
    """Refuses an output that would replace one of the command's other files."""
    for other in inputs:
        if output and other and files.is_same_file(output, other):
            raise InputError(f"{other} would be overwritten; choose another name for the output")


def check_one_from_input(*inputs: str | None) -> None:
    if sum(files.is_standard_input(path) for path in inputs if path) > 1:
        raise InputError("only one of the files can be -, the standard input")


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
