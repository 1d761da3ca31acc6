"""Running a study, or the rest of one."""

from collections import Counter
from collections.abc import Iterable

from ijsp._model import arguments, criteria
from ijsp._model.choices import VARIANTS, CriterionName
from ijsp._storage.files import PathLike
from ijsp._version import __version__
from ijsp.catalogue import SUITE, load
from ijsp.errors import InputError, require_extra
from ijsp.instance import Instance
from ijsp.solver.genetic.setup import GeneticSetup
from ijsp.study.folder import Design, Folder
from ijsp.study.results import Study
from ijsp.study.runs import bound, perform
from ijsp.study.workers import OnProgress, pool


def named_instances(instances: Iterable[Instance | str] | None) -> dict[str, Instance]:
    """By default, the seven instances of the paper's sizes. A name is one line of text."""
    if isinstance(instances, Instance | str):
        instances = [instances]
    named = {}
    listed = (
        SUITE[:7] if instances is None else arguments.instance_of("instances", instances, Iterable)
    )
    for number, entry in enumerate(listed, 1):
        instance = load(entry) if isinstance(entry, str) else entry
        arguments.instance_of("each instance", instance, Instance)
        name = " ".join(instance.name.split()) or f"instance {number}"
        if name in named:
            raise InputError(f"two instances are named {arguments.shown(name)}; rename one")
        named[name] = instance
    if not named:
        raise InputError("instances is empty")
    return named


def common_criterion(
    criterion: CriterionName | None, instances: Iterable[Instance]
) -> CriterionName:
    """The named one, or the default that all the instances share."""
    names = {criteria.chosen(criterion, instance.due_dates).name for instance in instances}
    if len(names) > 1:
        raise InputError(
            "some instances have due dates and others have none; choose one criterion for them "
            'all, such as --criterion makespan (in Python, criterion="makespan")'
        )
    return names.pop()


def _all_setups(setups: Iterable[GeneticSetup]) -> dict[str, GeneticSetup]:
    given = {}
    for setup in arguments.instance_of("setups", setups, Iterable):
        if arguments.instance_of("each set-up", setup, GeneticSetup).variant in given:
            raise InputError(f"two set-ups are for the variant {setup.variant}")
        given[setup.variant] = setup
    return {variant: given.get(variant) or GeneticSetup.paper(variant) for variant in VARIANTS}


def run(
    instances: Iterable[Instance | str] | None = None,
    *,
    output: PathLike,
    criterion: CriterionName | None = None,
    runs: int = 30,
    seed: int = 0,
    scenarios: int = 1000,
    sensitivity: bool = False,
    bounds: float | None = None,
    setups: Iterable[GeneticSetup] = (),
    workers: int | None = 1,
    dask: str | None = None,
    report: bool = True,
    progress: OnProgress | None = None,
) -> Study:
    """Runs the five variants on each instance, and simulates each result.

    Each run is saved as it ends. The same call resumes a study that was cut short, and a folder
    that holds anything else is refused. Results do not depend on where the runs happen.

    Parameters
    ----------
    instances
        Instances, or the names of bundled ones; by default the seven of the paper's sizes.
    criterion
        The cost, as in `solve`. All the instances have the same one.
    sensitivity
        Adds eight versions of each instance with wider intervals.
    bounds
        Seconds per instance for the exact method, whose lower bounds then show in Table 2.
    setups
        Each takes the place of the paper's set-up for its `variant`.
    workers, dask
        Local processes (None for all cores), or the address of a Dask scheduler.
    report
        Whether to end with `Study.write_report`.
    progress
        Called with the numbers of finished and of all runs, a bound counting as one.
    """
    named, all_setups = named_instances(instances), _all_setups(setups)
    criterion = common_criterion(criterion, named.values())
    named = Folder(output).as_begun(named)
    design = Design(named, all_setups, runs, seed, scenarios, sensitivity, bounds, criterion)
    design = design.checked()
    cases, keys = {case.name: case for case in design.cases()}, design.keys()
    for (name, _, _), count in Counter(keys).most_common(1):
        if count > 1:
            raise InputError(f"{arguments.shown(name)} is also the name of a widened instance")
    if bounds is not None:
        require_extra("exact", "ortools", "Finding bounds")

    with pool(workers, dask) as scatter:
        folder = Folder(output)
        folder.claim(design)
        rows, proven = {row.key: row for row in folder.read_rows(design)}, folder.read_bounds()
        waiting = [key for key in keys if key not in rows]
        unbounded = [name for name in named if bounds is not None and name not in proven]
        total = len(keys) + len(proven) + len(unbounded)
        folder.write_rows(design, rows.values())  # without the line that a kill may have torn

        def tell() -> None:
            if progress is not None:
                progress(len(rows) + len(proven), total)

        tell()
        shared = design.seed, design.scenarios, __version__
        for row in scatter(perform, ((cases[n], all_setups[v], i, *shared) for n, v, i in waiting)):
            folder.append_row(design, row)
            rows[row.key] = row
            tell()
        folder.write_rows(design, (rows[key] for key in keys))

        threads = None if workers == 1 and dask is None else 1
        calls = ((cases[name], design.bounds, design.seed, threads) for name in unbounded)
        for name, value, status in scatter(bound, calls):
            proven[name] = value, status
            folder.write_bounds(proven)
            tell()

    study = Study(output)
    if report:
        study.write_report()
    return study
