"""``ijsp study`` and ``ijsp tune``."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from rich.progress import BarColumn, MofNCompleteColumn, TimeRemainingColumn
from typer import Argument, Option

from ijsp._model.choices import VARIANTS, VariantName
from ijsp._storage import files
from ijsp.catalogue import SUITE
from ijsp.cli import display
from ijsp.cli.help import one_of
from ijsp.cli.options import Criterion, Scenarios, Seed, Source, check_apart
from ijsp.errors import RunError
from ijsp.solver.genetic.setup import GeneticSetup

if TYPE_CHECKING:
    from ijsp.study import Table

Instances = Annotated[
    list[str] | None,
    Argument(metavar="[INSTANCE]...", help="Files or names.  [default: the paper's seven sizes]"),
]
Runs = Annotated[int, Option(help="Runs of each set-up on each instance.")]
Workers = Annotated[int, Option(help="Processes on this machine.")]
Dask = Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to use instead.")]


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    with display.progress(
        BarColumn(), MofNCompleteColumn(), "runs,", TimeRemainingColumn(), "left"
    ) as bar:

        def show(done: int, total: int) -> None:
            # The first count is where a resumed study begins, and says nothing of its speed.
            if not bar.task_ids:
                bar.add_task("", completed=done, total=total)
            bar.update(bar.task_ids[0], completed=done)

        yield show


def _print(table: "Table", text_columns: int = 1) -> None:
    print(f"\n{table.title}", end="")
    rows = (
        [display.rounded(c) if isinstance(c, float) else str(c) for c in row] for row in table.rows
    )
    display.print_table([title.replace("_", " ") for title in table.header], rows, text_columns)


def study(
    source: Source,
    output: Annotated[str, Option("--output", "-o", metavar="DIR", help="The study's folder.")],
    instances: Instances = None,
    criterion: Criterion = None,
    runs: Runs = 30,
    seed: Seed = 0,
    scenarios: Scenarios = 1000,
    sensitivity: Annotated[bool, Option("--sensitivity", help="Add widened instances.")] = False,
    bounds: Annotated[
        float | None, Option(metavar="SECONDS", help="Time per instance for a lower bound.")
    ] = None,
    setup: Annotated[
        list[str] | None, Option(metavar="FILE", help="A set-up from ijsp tune; one per variant.")
    ] = None,
    workers: Workers = 1,
    dask: Dask = None,
) -> None:
    """Run the paper's study. The same command resumes one that was cut short."""
    from ijsp.study import run  # slow to import, and only these two commands need it

    shops = [source.open(name) for name in instances or SUITE[:7]]
    try:
        with _progress_bar() as show:
            done = run(
                shops,
                output=output,
                criterion=criterion,
                runs=runs,
                seed=seed,
                scenarios=scenarios,
                sensitivity=sensitivity,
                bounds=bounds,
                setups=[GeneticSetup.read(path) for path in setup or ()],
                workers=workers,
                dask=dask,
                progress=show,
            )
    except KeyboardInterrupt:
        print("interrupted; the same command resumes the study", file=sys.stderr)
        raise
    except RunError as error:
        error.add_note("the same command resumes the study")
        raise
    tables = done.tables()
    print(display.printable(f"{len(done.rows)} runs; the report is {done.folder / 'report.md'}"))
    _print(tables["table2"])
    _print(tables["table3"])
    print(f"\n{display.printable(tables['table4'].note)}")


def tune(
    source: Source,
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="The set-up to write.")],
    instances: Instances = None,
    variant: Annotated[VariantName, one_of(VARIANTS, "The set-up to start from.")] = "mp",
    criterion: Criterion = None,
    runs: Runs = 10,
    seed: Seed = 0,
    workers: Workers = 1,
    dask: Dask = None,
) -> None:
    """Tune the GA one factor at a time, and save a set-up for solve and study."""
    from ijsp.study import tuning

    check_apart(output, *instances or ())
    files.check_writable(output)
    shops = [source.open(name) for name in instances or SUITE[:7]]
    with _progress_bar() as show:
        best, trials = tuning.tune(
            shops,
            variant=variant,
            criterion=criterion,
            runs=runs,
            seed=seed,
            workers=workers,
            dask=dask,
            progress=show,
        )
    best.write(output)
    print(display.printable(f"the best set-up is in {output}"))
    _print(trials, text_columns=2)
