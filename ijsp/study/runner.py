"""Running a study, or the rest of one."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from ijsp._model import arguments
from ijsp._model.choices import VARIANTS, CriterionName
from ijsp._storage.files import PathLike
from ijsp._version import __version__
from ijsp.errors import InputError
from ijsp.solver.genetic.setup import GeneticSetup
from ijsp.study.bounds import Proofs
from ijsp.study.design import Design, as_begun
from ijsp.study.folder import Folder, RunKey
from ijsp.study.inputs import Instances, common_criterion, named_instances
from ijsp.study.results import Study
from ijsp.study.resuming import complete
from ijsp.study.runs import perform
from ijsp.study.workers import OnProgress, pool


def _all_setups(setups: Iterable[GeneticSetup]) -> dict[str, GeneticSetup]:
    given = {}
    for setup in arguments.instance_of("setups", setups, Iterable):
        if arguments.instance_of("each set-up", setup, GeneticSetup).variant in given:
            raise InputError(f"two set-ups are for the variant {setup.variant}")
        given[setup.variant] = setup
    return {variant: given.get(variant) or GeneticSetup.paper(variant) for variant in VARIANTS}


def run(
    instances: Instances = None,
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
        Instances, files, or the names of bundled instances. None stands for the seven bundled
        instances that have the sizes of the paper's.
    output
        The folder for the runs and the report.
    criterion
        The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date, and
        else the makespan. All the instances have the same criterion.
    runs
        The number of runs of each variant on each instance.
    seed
        The seed from which the seeds of all runs and scenarios are derived.
    scenarios
        The number of scenarios in which each schedule is executed.
    sensitivity
        Whether to add eight versions of each instance with wider intervals.
    bounds
        Seconds per instance for the exact method, whose lower bounds then show in Table 2. Where
        the method proves the optimum, a further table says how far the GA ends from the optimum.
    setups
        Set-ups that each take the place of the paper's set-up for their `variant`.
    workers
        The number of processes on this machine, or None for one on each core.
    dask
        The address of a Dask scheduler, such as ``"tcp://host:8786"``, whose workers then do the
        runs. This needs the extra ``cluster``.
    report
        Whether to end with `Study.write_report`.
    progress
        A function that is called with the number of finished runs and the number of all runs. The
        search for a bound counts as one run.

    Examples
    --------
    >>> done = ijsp.study.run(["i-ft06"], runs=2, output="study", report=False)
    >>> len(done.rows), done.rows[0].key
    (10, ('i-ft06', 'crisp', 0))
    """
    named, all_setups = named_instances(instances), _all_setups(setups)
    criterion = common_criterion(criterion, named.values())
    folder = Folder(output)
    named = as_begun(folder, named)
    design = Design(named, all_setups, runs, seed, scenarios, sensitivity, bounds, criterion)
    design = design.checked()
    cases, keys = {case.name: case for case in design.cases()}, design.keys()
    for (name, _, _), count in Counter(keys).most_common(1):
        if count > 1:
            raise InputError(f"{arguments.shown(name)} is also the name of a widened instance")
    proofs = Proofs.planned(named, criterion, "mp", design.bounds, design.seed, workers, dask)

    def calls(missing: list[RunKey]) -> Iterator[tuple[Any, ...]]:
        for name, variant, run in missing:
            yield cases[name], all_setups[variant], run, design.seed, design.scenarios, __version__

    with pool(workers, dask) as scatter:
        design.claim(folder)
        complete(design.journal(folder), scatter, perform, calls, named, proofs, progress)

    study = Study(output)
    if report:
        study.write_report()
    return study
