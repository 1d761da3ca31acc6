"""``ijsp convert``, ``ijsp generate`` and ``ijsp info``."""

import os
import platform
import sys
from importlib.util import find_spec
from typing import Annotated

from typer import Argument, Option

from ijsp import catalogue
from ijsp._model.choices import WIDTHS, WidthsName, WriteFormat
from ijsp._native import simd
from ijsp._version import __version__
from ijsp.cli import display
from ijsp.cli.help import one_of
from ijsp.cli.options import (
    AsJson,
    DueFactor,
    InstanceName,
    Seed,
    Source,
    Spread,
    Weighted,
    check_apart,
)
from ijsp.errors import InputError
from ijsp.formats import instances
from ijsp.formats.projects import project_file
from ijsp.instance import Instance

Target = Annotated[
    WriteFormat | None,
    one_of(instances.WRITERS, "The format.  [default: by .json, .csv or .txt; else json]"),
]
Output = Annotated[
    str | None,
    Option("--output", "-o", metavar="FILE", help="The file to write.  [default: standard output]"),
]
_EXTRAS = {
    "plot": "matplotlib",
    "exact": "ortools",
    "excel": "python_calamine",
    "cluster": "distributed",
    "gym": "gymnasium",
}


def _deliver(instance: Instance, output: str | None, to: WriteFormat | None) -> None:
    if output is None or output == "-":
        sys.stdout.buffer.write(instances.render(instance, to or "json").encode())
    else:
        instances.write(instance, output, to)
        print(display.printable(f"wrote {display.describe(instance)} to {output}"), file=sys.stderr)


def convert(
    instance: InstanceName,
    source: Source,
    target: Annotated[str | None, Argument(metavar="[FILE]", help="The same as --output.")] = None,
    output: Output = None,
    to: Target = None,
) -> None:
    """Write an instance in another format, unless that would lose data."""
    if target is not None and output is not None:
        raise InputError(f"there are two outputs, {target} and {output}; give one")
    output = output if target is None else target
    if project_file.is_project(instance):
        check_apart(output, instance, *source.files(instance).values())
    elif output is not None and os.path.realpath(output) != os.path.realpath(instance):
        check_apart(output, instance)  # converting in place takes the very same name
    check_apart(output, *source.tables.values())
    _deliver(source.open(instance), output, to)


def generate(
    jobs: Annotated[int, Argument(metavar="JOBS", help="The number of jobs.")],
    machines: Annotated[int, Argument(metavar="MACHINES", help="The number of machines.")],
    seed: Seed = 0,
    due_factor: DueFactor = catalogue.DEFAULT_DUE_FACTOR,
    spread: Spread = None,
    widths: Annotated[
        WidthsName | None,
        one_of(WIDTHS, "Draw each task's width, up to --spread or 15%: both ways, or upwards."),
    ] = None,
    weighted: Weighted = False,
    load: Annotated[
        float | None, Option(help="Make a plant whose orders arrive over time; 0.9 is 90% busy.")
    ] = None,
    stages: Annotated[
        int | None, Option(help="Make a flow line, with the machines divided among its stages.")
    ] = None,
    alternatives: Annotated[int, Option(help="The most machines that a task can use.")] = 1,
    families: Annotated[
        int, Option(help="The number of families of jobs, with set-ups between the families.")
    ] = 0,
    setup_range: Annotated[
        tuple[int, int] | None,
        Option(metavar="SHORTEST LONGEST", help="The range of the set-ups.  [default: 5 30]"),
    ] = None,
    wait: Annotated[int, Option(help="The longest wait between two tasks of a job.")] = 0,
    downtime: Annotated[float, Option(help="The share of the time that a machine is closed.")] = 0,
    assemblies: Annotated[
        float, Option(help="The share of the jobs that follow 2 to 4 components, up to a third.")
    ] = 0,
    crews: Annotated[
        float | None,
        Option(help="Crew members per machine, such as 0.7, in teams of about five machines."),
    ] = None,
    output: Output = None,
    to: Target = None,
) -> None:
    """Make a random instance."""
    assert due_factor is not None
    instance = catalogue.generate(
        jobs,
        machines,
        seed=seed,
        due_factor=due_factor,
        spread=spread,
        widths=widths,
        weighted=weighted,
        load=load,
        stages=stages,
        alternatives=alternatives,
        families=families,
        setup_range=setup_range,
        wait=wait,
        downtime=downtime,
        assemblies=assemblies,
        crews=crews,
    )
    _deliver(instance, output, to)


def info(as_json: AsJson = False) -> None:
    """Show the version, the vector path in use, and what is installed."""
    extras = [extra for extra, module in _EXTRAS.items() if find_spec(module)]
    if as_json:
        paths = {"vector_path": simd.current(), "vector_paths": simd.available()}
        display.print_json(
            {"version": __version__, **paths, "extras": extras, "suite": catalogue.SUITE}
        )
        return
    display.print_facts(
        {
            "ijsp": __version__,
            "vector path": f"{simd.current()} (IJSP_SIMD can choose {', '.join(simd.available())})",
            "Python": f"{platform.python_version()} on {platform.system()} {platform.machine()}",
            "extras": ", ".join(extras) or "none",
            "suite": " ".join(catalogue.SUITE),
        }
    )
