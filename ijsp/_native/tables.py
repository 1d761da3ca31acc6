"""The tables from which the kernels read a shop's features; ext/simd/kernels.h has their use."""

from typing import NamedTuple

import numpy as np

from ijsp._model.features import FIRST_SETUP, NO_CREW, Features
from ijsp._model.types import Floats, Genes, distinct
from ijsp._native.arcs import Arcs
from ijsp._native.calendar_tables import CalendarTables, calendar_tables
from ijsp._native.ticks import Ticks
from ijsp.errors import InputError

#: Pairs of families, over all machines. Each takes 16 bytes.
_MOST_SETUP_CELLS = 30_000_000
#: A machine that seems to be closed more than this has long outages, and not short shifts.
_LONGEST_STRETCH = 8


class CrewTables(NamedTuple):
    """Each row has a crew's first member and its size, as an `ijsp_mode` does."""

    are_needed: bool
    num_members: int
    of_mode: Genes
    of_opening: Genes  # per machine in use


class Tables(NamedTuple):
    first_modes: Genes
    waits: Floats
    setups: Floats
    rows: Genes  # per mode
    columns: Genes
    first_rows: Genes  # per machine in use
    calendars: CalendarTables
    clock_of: Genes  # as `calendars.of_mode`, but -1 if a task of the machine may take no time
    stretches: Floats  # per mode
    opens: Floats  # per machine in use
    running: Genes
    arcs: Arcs | None
    crews: CrewTables


def machines_in_use(ticks: Ticks, machines: Genes) -> Genes:
    """Kernels spend memory on every machine, so they get only those that some mode has.

    A running task holds its crew's member through the opening of its real machine. So that machine
    is in use even if it has no other task.
    """
    is_used = np.bincount(machines) > 0
    if ticks.past is not None and ticks.features.crews is not None:
        is_used[np.flatnonzero(ticks.past.running >= 0)] = True
    return np.flatnonzero(is_used).astype(np.int32)


def tables(ticks: Ticks, machines: Genes, num_tasks: int) -> Tables:
    """For each mode's machine as the instance numbers it."""
    features, used = ticks.features, machines_in_use(ticks, machines)
    opens, lasts, running = np.zeros(len(used)), *np.full((2, len(used)), -1, np.int32)
    if ticks.past is not None and features.now is not None:
        known = used[used < len(ticks.past.lasts)]
        opens[: len(known)] = features.now[0, 0]
        lasts[: len(known)], running[: len(known)] = (
            ticks.past.lasts[known],
            ticks.past.running[known],
        )
    firsts, waits = features.first_modes, features.waits
    horizon = float(features.horizon(ticks.durations, ticks.release_dates))
    calendars = calendar_tables(features, machines, horizon)
    has_empty_tasks = np.isin(machines, machines[ticks.durations[:, 0] == 0])
    arcs = None
    if features.precedences is not None:
        arcs = Arcs.between(features.precedences, num_tasks, num_tasks + len(ticks.weights))
    return Tables(
        np.arange(num_tasks + 1, dtype=np.int32) if firsts is None else np.array(firsts),
        np.zeros((num_tasks, 2)) if waits is None else np.array(waits, np.float64, order="C"),
        *_setup_cells(features, machines, used, lasts),
        calendars,
        np.where(has_empty_tasks, np.int32(-1), calendars.of_mode),
        stretches(features, machines),
        opens,
        running,
        arcs,
        _crew_tables(features, len(machines), running),
    )


def _crew_tables(features: Features, num_modes: int, running: Genes) -> CrewTables:
    """`running` has, for each machine in use, the mode that runs on it or -1."""
    of_mode = np.zeros((num_modes, 2), np.int32)
    of_opening = np.zeros((len(running), 2), np.int32)
    if features.crews is None or features.crew_sizes is None:
        return CrewTables(False, 0, of_mode, of_opening)
    has_crew = features.crews != NO_CREW
    crews = features.crews[has_crew]
    # A member beyond one for each task would never be taken.
    sizes = np.minimum(features.crew_sizes, np.bincount(crews, minlength=len(features.crew_sizes)))
    of_mode[has_crew] = np.column_stack([np.cumsum(sizes) - sizes, sizes])[crews]
    is_busy = running >= 0
    of_opening[is_busy] = of_mode[running[is_busy]]
    of_mode[running[is_busy]] = 0
    return CrewTables(True, int(sizes.sum()), of_mode, of_opening)


def stretches(features: Features, machines: Genes) -> Floats:
    """For each of these machines, how long a tick of work takes on average, pauses included."""
    calendars = features.calendars()
    of_machine = np.ones(max([int(machines.max()), *calendars]) + 1)
    for machine, calendar in calendars.items():
        if calendar.week is not None:
            of_machine[machine] = calendar.week.length / calendar.week.open_length
            continue
        begins, ends = calendar.from_time_zero().exceptions.T
        if len(begins) > 1:
            of_machine[machine] = (begins[-1] - begins[0]) / (begins[1:] - ends[:-1]).sum()
    return np.minimum(of_machine[machines], _LONGEST_STRETCH)


def _setup_cells(
    features: Features, machines: Genes, used: Genes, lasts: Genes
) -> tuple[Floats, Genes, Genes, Genes]:
    """The set-up times, each mode's row and column in them, and each machine's opening row.

    A machine has a row for each earlier family that it lists, and a column for each later one.
    Its opening row is that of the last task that it has begun, or else that of its first set-ups.
    """
    keys, nothing = features.setup_keys, np.zeros(len(machines), np.int32)
    if keys is None or features.families is None:
        return np.zeros((1, 2)), nothing, nothing, np.zeros(len(used), np.int32)
    # One code for a machine and a family, whose numbers begin at -2.
    count = np.int64(len(features.family_names) + 2)
    own = machines * count + features.per_mode(features.families) + 2
    codes = keys[:, :1] * count + keys[:, 1:] + 2
    earlier, later = distinct(codes[:, 0]), distinct(codes[:, 1])
    # Row 0 and each row's column 0 stay empty, for families that have no set-up there.
    columns = np.arange(len(later)) - np.searchsorted(later, later // count * count) + 1
    widths = np.bincount(later // count) + 1
    ends = widths.max() + np.cumsum(widths[earlier // count])
    if ends[-1] > _MOST_SETUP_CELLS:
        raise InputError(
            f"the machines' tables of set-up times have more than the limit of "
            f"{_MOST_SETUP_CELLS:,} pairs of families in all"
        )
    rows = ends - widths[earlier // count]

    def found(listed: Genes, values: Genes, wanted: Genes) -> Genes:
        at = np.minimum(np.searchsorted(listed, wanted), len(listed) - 1)
        return np.where(listed[at] == wanted, values[at], 0).astype(np.int32)

    cells = np.zeros((ends[-1], 2))
    cells[found(earlier, rows, codes[:, 0]) + found(later, columns, codes[:, 1])] = (
        features.setup_times
    )
    last_families = np.where(lasts < 0, FIRST_SETUP, features.families[lasts])
    first_rows = found(earlier, rows, used * count + last_families + 2)
    return cells, found(earlier, rows, own), found(later, columns, own), first_rows
