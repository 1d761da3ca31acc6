"""Running a comparison, or the rest of one."""

from collections.abc import Iterator, Mapping
from typing import Any

from ijsp._model.choices import CriterionName, RankingName
from ijsp._storage.files import PathLike
from ijsp._version import __version__
from ijsp.errors import notify
from ijsp.study.bounds import Proofs
from ijsp.study.comparison import references
from ijsp.study.comparison.algorithms import Function, check_sendable, labelled
from ijsp.study.comparison.design import Design
from ijsp.study.comparison.results import Comparison
from ijsp.study.comparison.runs import Terms, perform
from ijsp.study.comparison.verdict import costless_remark
from ijsp.study.folder import Folder, RunKey
from ijsp.study.inputs import Instances, common_criterion, named_instances
from ijsp.study.resuming import complete
from ijsp.study.workers import OnProgress, pool


def compare(
    instances: Instances,
    algorithms: Mapping[str, Function | str],
    *,
    seconds: float,
    output: PathLike,
    criterion: CriterionName | None = None,
    ranking: RankingName = "mp",
    runs: int = 30,
    seed: int = 0,
    reference: Mapping[str, float] | PathLike | None = None,
    bounds: float | None = None,
    workers: int | None = 1,
    dask: str | None = None,
    report: bool = True,
    progress: OnProgress | None = None,
) -> Comparison:
    """Runs each algorithm on each instance, with the same CPU time for every run.

    Each run is saved as it ends. The same call resumes a comparison that was cut short, and a
    folder that holds anything else is refused. A later call may add `reference` or `bounds`.

    Parameters
    ----------
    instances
        Instances, files, or the names of bundled instances. None stands for the seven bundled
        instances that have the sizes of the paper's.
    algorithms
        The algorithms by label. Each is a function of the shop and a `Budget`, to which the
        function offers its sequences, or one of the texts ``"ga"``, ``"auto"``,
        ``"module:function"`` and ``"file.py:function"``.
    seconds
        The CPU seconds of one run. A run that takes clearly more is marked.
    output
        The folder for the runs and the report.
    criterion
        The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date, and
        else the makespan.
    ranking
        The order of the costs' intervals, one of `RANKINGS`. The tables are of what the ranking
        compares first.
    runs
        The number of runs of each algorithm on each instance.
    seed
        The seed from which the runs' seeds are derived.
    reference
        The values to measure gaps from, by the instances' names, or a CSV file of them.
    bounds
        Seconds per instance for the exact method. A proven optimum replaces the reference value.
    workers
        The number of processes on this machine, or None for one on each core.
    dask
        The address of a Dask scheduler, such as ``"tcp://host:8786"``, whose workers then do the
        runs. This needs the extra ``cluster``.
    report
        Whether to end with `Comparison.write_report`.
    progress
        A function that is called with the number of finished runs and the number of all runs. The
        search for a bound counts as one run.

    Examples
    --------
    >>> def in_job_order(shop, budget):
    ...     budget.offer(shop.task_jobs)
    >>> algorithms = {"mine": in_job_order, "ga": "ga"}
    >>> done = ijsp.study.compare(
    ...     ["i-ft06"], algorithms, seconds=0.01, runs=2, output="trial", report=False
    ... )
    >>> [row.algorithm for row in done.rows]
    ['mine', 'mine', 'ga', 'ga']
    """
    named, chosen = named_instances(instances), labelled(algorithms)
    if workers != 1 or dask is not None:
        check_sendable(chosen)
    criterion = common_criterion(criterion, named.values())
    fingerprints = [algorithm.fingerprint() for algorithm in chosen.values()]
    design = Design(named, list(chosen), fingerprints, seconds, runs, seed, criterion, ranking)
    design = design.checked()
    given = None if reference is None else references.given_values(reference, named)
    proofs = Proofs.planned(named, criterion, ranking, bounds, design.seed, workers, dask)
    terms = Terms(design.seconds, design.seed, criterion, ranking)

    def calls(missing: list[RunKey]) -> Iterator[tuple[Any, ...]]:
        # Run by run: a drift in the machine's speed then meets all algorithms alike, and a fault
        # in one of them shows at once.
        for name, label, run in sorted(missing, key=lambda key: key[2]):
            yield (name, label, run), named[name], chosen[label], terms, __version__

    folder = Folder(output)
    # Workers that stayed would run the old code of an algorithm that is edited meanwhile.
    with pool(workers, dask, keeps_processes=False) as scatter:
        design.claim(folder)
        if given is not None:
            references.store(folder, given)
        complete(design.journal(folder), scatter, perform, calls, named, proofs, progress)

    comparison = Comparison(output)
    if report:
        comparison.write_report()
    if remark := costless_remark(comparison._scores):
        notify(remark)
    return comparison
