"""Reading overtime: single dated periods in which machines are open."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import Any

from ijsp._model import hours
from ijsp._model.arguments import shown
from ijsp._model.clock import EVERY_MACHINE, NEEDS_START, Clock, Overtime
from ijsp._model.gathering import listed
from ijsp.errors import InputError

_FORMS = '"2027-03-06 08:00-12:00" or "2027-03-06 08:00..2027-03-07 12:00"'


def with_overtime(clock: Clock, overtime: Any, machines_of: Callable[[Any], list[int]]) -> Clock:
    """Adds periods for all machines, or a dict of them by machine in which "*" stands for all.

    A period is a text or a pair of dates. A text may begin with its machine, as in Mill=....
    """
    if overtime is None:
        return clock
    if clock.start is None:
        raise InputError(f"overtime has dates, and {NEEDS_START}")
    found = set(clock.overtime)
    for key, entries in overtime.items() if isinstance(overtime, Mapping) else [("*", overtime)]:
        for entry in [entries] if isinstance(entries, str) else listed(entries, "overtime"):
            name = key
            if isinstance(entry, str) and "=" in entry:
                name, entry = (part.strip() for part in entry.rsplit("=", 1))
            machines = [EVERY_MACHINE] if name == "*" else machines_of(name)
            periods = _periods(clock, entry)
            found |= {Overtime(machine, *period) for machine in machines for period in periods}
    return clock._replace(overtime=tuple(sorted(found)))


def _periods(clock: Clock, entry: Any) -> list[tuple[dt.datetime, dt.datetime]]:
    fault = InputError(
        f"overtime needs a date and times of day, as in {_FORMS}; not {shown(entry)}"
    )
    if isinstance(entry, str) and ".." not in entry:
        if (split := hours.split_day(" ".join(entry.split()))) is None:
            raise fault
        day, has_time = clock.moment(split[0], "the day of overtime")
        if has_time or day.year == dt.MAXYEAR:
            raise fault
        minute = dt.timedelta(minutes=1)
        return [(day + begin * minute, day + end * minute) for begin, end in split[1]]
    ends = entry.split("..") if isinstance(entry, str) else entry
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise fault
    moments = [clock.among(ends).moment(end, "each end of overtime") for end in ends]
    if any(moment.has_time is False for moment in moments):
        raise fault
    begin, end = (clock.on_wall_clock(moment.when) for moment in moments)
    if end <= begin:
        raise InputError(f"the overtime {shown(entry)} must end after it begins")
    return [(begin, end)]
