"""Doing whatever a folder still lacks, and saving each result as it comes."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ijsp.instance import Instance
from ijsp.study.bounds import Proofs
from ijsp.study.folder import Journal, RowT, RunKey
from ijsp.study.workers import OnProgress, Scatter


def complete(
    journal: Journal[RowT],
    scatter: Scatter,
    perform: Callable[..., RowT],
    calls: Callable[[list[RunKey]], Iterable[tuple[Any, ...]]],
    instances: Mapping[str, Instance],
    proofs: Proofs | None,
    progress: OnProgress | None,
) -> None:
    """Performs the missing runs, and then finds the missing bounds if there are `proofs`.

    `calls` takes the keys of the missing runs, and gives the arguments of `perform` for each.
    """
    rows, bounds = {row.key: row for row in journal.read()}, journal.folder.read_bounds()
    unbounded = [(n, shop) for n, shop in instances.items() if proofs and n not in bounds]
    total = len(journal.keys) + len(bounds) + len(unbounded)
    journal.write(rows.values())  # without the line that a kill may have torn

    def tell() -> None:
        if progress is not None:
            progress(len(rows) + len(bounds), total)

    tell()
    for row in scatter(perform, calls([key for key in journal.keys if key not in rows])):
        journal.append(row)
        rows[row.key] = row
        tell()
    journal.write(rows[key] for key in journal.keys)

    if proofs is not None:
        for name, bound in scatter(proofs.bound, unbounded):
            bounds[name] = bound
            journal.folder.write_bounds(bounds)
            tell()
