"""The flags with which ``ijsp what-if`` changes a shop."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from typer import Option

from ijsp._model import feature_objects, hours
from ijsp._model.arguments import shown, whole
from ijsp._model.clock import Clock, Role
from ijsp._model.feature_objects import Pair
from ijsp._model.features import MAX_CREW_SIZE
from ijsp._model.instance_data import InstanceData
from ijsp._model.overtime import with_overtime
from ijsp.errors import InputError, notify
from ijsp.instance import Instance

_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)")
_MOST_NAMES = 12


@dataclass
class Changes:
    """Each flag may be repeated. A work centre's name stands for all its machines."""

    down: Annotated[
        list[str] | None,
        Option(
            metavar="MACHINE=PERIOD",
            help='A machine is closed: "Mill=2027-03-03", with 08:00-12:00, or FIRST..LAST.',
        ),
    ] = None
    add_overtime: Annotated[
        list[str] | None,
        Option(metavar="PERIOD", help='One more open period: "[MACHINE=]2027-03-06 08:00-12:00".'),
    ] = None
    crew_size: Annotated[
        list[str] | None, Option(metavar="CREW=COUNT", help="Another size of a crew: Milling=4.")
    ] = None

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def applied_to(self, shop: Instance, day_first: bool | None) -> Instance:
        data = shop._data
        clock = data.clock._replace(day_first=day_first)
        for setting in self.down or ():
            data = _with_downtime(data, shop, clock, setting)
        for setting in self.crew_size or ():
            data = _with_crew_size(data, setting)
        machines_of = partial(_machines, shop, flag="--add-overtime")
        clock = with_overtime(clock, self.add_overtime or None, machines_of)
        return Instance._from_data(data._replace(clock=clock))


def _halves(setting: str, flag: str, form: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in setting.rpartition("="))
    if not name or not value:
        raise InputError(f"{flag} takes {form}; not {shown(setting)}")
    return name, value


def _listing(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def _machines(shop: Instance, name: str, flag: str) -> list[int]:
    """The machine of that name, or else those of a work centre, which are "NAME 1" and so on."""
    names = list(map(shop.machine_name, range(shop.num_machines)))
    if name in names:
        return [names.index(name)]
    of_centre = re.compile(rf"{re.escape(name)} \d+")
    if machines := [machine for machine, own in enumerate(names) if of_centre.fullmatch(own)]:
        return machines
    raise InputError(f"{flag}: there is no machine {shown(name)}; the shop has {_listing(names)}")


def _with_downtime(data: InstanceData, shop: Instance, clock: Clock, setting: str) -> InstanceData:
    example = "0=4..6" if shop.start is None else '"Mill=2027-03-03"'
    name, text = _halves(setting, "--down", f"MACHINE=PERIOD, as in {example}")
    machines, location = _machines(shop, name, "--down"), f"--down {shown(setting)}"
    tables, now = feature_objects.Tables(data.features), shop.now or 0.0
    tables.add_those_of(data.features, lambda machine: [machine])
    for begin, end in _periods(clock, text, location):
        if end <= begin:
            raise InputError(f"{location}: the period must end after it begins")
        if end <= now:
            notify(f"{location} is over before the plan begins, so it changes nothing")
            continue
        for machine in machines:
            # An earlier beginning would change how much work a running task has left.
            tables.add_period(machine, (max(begin, now), end), location)
    return data._replace(features=tables.features())


def _periods(clock: Clock, text: str, location: str) -> list[Pair]:
    """Of a day, a day with hours, or two ends. A day without a time counts as a whole."""

    def time_of(word: str, role: Role) -> float:
        word = word.strip()
        time = clock.converted(word, role, location) if clock.start else None
        if isinstance(time, float | int):
            return time
        if ".." in text and _NUMBER.fullmatch(word):
            return float(word)
        forms = "2027-03-03, 2027-03-03 08:00-12:00 or 2027-03-03..2027-03-05"
        forms = forms if clock.start else "4..6, since the shop has no dates"
        raise InputError(f"{location}: write the period as in {forms}")

    first, dots, last = text.partition("..")
    if not dots and clock.start and (split := hours.split_day(" ".join(text.split()))):
        day, minute = time_of(split[0], "beginning"), dt.timedelta(minutes=1) / clock.step
        return [(day + begin * minute, day + end * minute) for begin, end in split[1]]
    return [(time_of(first, "beginning"), time_of(last if dots else first, "end"))]


def _with_crew_size(data: InstanceData, setting: str) -> InstanceData:
    name, count = _halves(setting, "--crew-size", "CREW=COUNT, as in Milling=4")
    names, sizes = list(data.features.crew_names), data.features.crew_sizes
    if sizes is None or name not in names:
        known = _listing(names) or "no crews"
        raise InputError(f"--crew-size: there is no crew {shown(name)}; the shop has {known}")
    number = float(count) if _NUMBER.fullmatch(count) else count
    sizes = sizes.copy()
    sizes[names.index(name)] = whole(f"--crew-size {name}", number, 1, MAX_CREW_SIZE)
    return data._replace(features=data.features._replace(crew_sizes=sizes))
