"""``ijsp study``, ``ijsp compare`` and ``ijsp tune``."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from rich.progress import BarColumn, MofNCompleteColumn, TimeRemainingColumn
from typer import Argument, Option

from ijsp._model.choices import RANKINGS, VARIANTS, RankingName, VariantName
from ijsp._storage import files
from ijsp.catalogue import SUITE
from ijsp.cli import display
from ijsp.cli.help import one_of
from ijsp.cli.options import Criterion, Scenarios, Seed, Source, check_apart
from ijsp.errors import InputError, RunError
from ijsp.solver.genetic.setup import GeneticSetup

if TYPE_CHECKING:
    from ijsp.study import Table

Instances = Annotated[
    list[str] | None,
    Argument(
        metavar="[INSTANCE]...",
        help="Files or bundled names.  [default: seven bundled shops of the paper's sizes]",
    ),
]
Folder = Annotated[str, Option("--output", "-o", metavar="DIR", help="The folder of the results.")]
Bounds = Annotated[
    float | None,
    Option(metavar="SECONDS", help="The time per instance for a lower bound or a proof."),
]
Runs = Annotated[int, Option(help="The number of runs of each set-up on each instance.")]
Workers = Annotated[int, Option(help="The number of processes on this machine.")]
Dask = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler, whose workers then do the runs.")
]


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


@contextmanager
def _resumable(work: str) -> Iterator[None]:
    """Tells the user that nothing is lost if the work is cut short."""
    try:
        yield
    except KeyboardInterrupt:
        print(f"interrupted; the same command resumes the {work}", file=sys.stderr)
        raise
    except RunError as error:
        error.add_note(f"the same command resumes the {work}")
        raise


def _shown(cell: object) -> str:
    return display.rounded(cell) if isinstance(cell, float) else "" if cell is None else str(cell)


def _print(table: "Table", text_columns: int = 1) -> None:
    print(f"\n{table.title}", end="")
    rows = (list(map(_shown, row)) for row in table.rows)
    display.print_table([title.replace("_", " ") for title in table.header], rows, text_columns)


def study(
    source: Source,
    output: Folder,
    instances: Instances = None,
    criterion: Criterion = None,
    runs: Runs = 30,
    seed: Seed = 0,
    scenarios: Scenarios = 1000,
    sensitivity: Annotated[
        bool,
        Option("--sensitivity", help="Add eight versions of each instance with wider intervals."),
    ] = False,
    bounds: Bounds = None,
    setup: Annotated[
        list[str] | None, Option(metavar="FILE", help="A set-up from ijsp tune; one per variant.")
    ] = None,
    workers: Workers = 1,
    dask: Dask = None,
) -> None:
    """Run the paper's study. The same command resumes one that was cut short."""
    from ijsp.study import run  # slow to import, and only these commands need it

    shops = [source.open(name) for name in instances or SUITE[:7]]
    with _resumable("study"), _progress_bar() as show:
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
    tables = done.tables()
    print(display.printable(f"{len(done.rows)} runs; the report is {done.folder / 'report.md'}"))
    _print(tables["table2"])
    if "optima" in tables:
        _print(tables["optima"])
    _print(tables["table3"])
    print(f"\n{display.printable(tables['table4'].note)}")


def _by_label(algorithms: list[str]) -> dict[str, str]:
    """From [LABEL=]ALGORITHM. Without a label, an algorithm has the name of its function."""
    chosen: dict[str, str] = {}
    for text in algorithms:
        label, equals, target = text.partition("=")
        if not equals:
            label, target = text.rpartition(":")[2] or text, text
        if label in chosen:
            raise InputError(f"two algorithms are named {label}; give one as LABEL={target}")
        chosen[label] = target
    return chosen


def compare(
    source: Source,
    output: Folder,
    algorithm: Annotated[
        list[str],
        Option(
            "--algorithm",
            "-a",
            metavar="[LABEL=]NAME",
            help="ga, auto, MODULE:FUNCTION or FILE.py:FUNCTION. Repeat the flag for each.",
        ),
    ],
    seconds: Annotated[float, Option(help="The CPU seconds of one run.")],
    instances: Instances = None,
    criterion: Criterion = None,
    ranking: Annotated[
        RankingName, one_of(RANKINGS, "How two intervals of costs are compared.")
    ] = "mp",
    runs: Annotated[
        int, Option(help="The number of runs of each algorithm on each instance.")
    ] = 30,
    seed: Seed = 0,
    reference: Annotated[
        str | None,
        Option(metavar="FILE", help="A CSV file of instance,value from which gaps are measured."),
    ] = None,
    bounds: Bounds = None,
    workers: Workers = 1,
    dask: Dask = None,
) -> None:
    """Compare your algorithms and ours in equal CPU time. The same command resumes."""
    from ijsp.study import compare

    shops = [source.open(name) for name in instances or SUITE[:7]]
    with _resumable("comparison"), _progress_bar() as show:
        done = compare(
            shops,
            _by_label(algorithm),
            seconds=seconds,
            output=output,
            criterion=criterion,
            ranking=ranking,
            runs=runs,
            seed=seed,
            reference=reference,
            bounds=bounds,
            workers=workers,
            dask=dask,
            progress=show,
        )
    tables = done.tables()
    print(display.printable(f"{len(done.rows)} runs; the report is {done.folder / 'report.md'}"))
    _print(tables["costs"], text_columns=2)
    if "ranks" in tables:
        _print(tables["ranks"])
    if verdict := done.verdict():
        print(f"\n{display.printable(verdict)}")


def tune(
    source: Source,
    output: Annotated[
        str, Option("--output", "-o", metavar="FILE", help="The file for the best set-up.")
    ],
    instances: Instances = None,
    variant: Annotated[VariantName, one_of(VARIANTS, "The variant of the GA to tune.")] = "mp",
    criterion: Criterion = None,
    runs: Runs = 10,
    seed: Seed = 0,
    workers: Workers = 1,
    dask: Dask = None,
) -> None:
    """Tune the GA one factor at a time, and save a set-up for solve and study."""
    from ijsp.study import tuning

    for name in instances or ():
        check_apart(output, name, *source.files(name).values())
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
