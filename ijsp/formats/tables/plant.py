"""A shop while the tables about its machines are added, and the names by which they call those."""

from collections.abc import Iterator

import numpy as np

from ijsp._model import feature_objects
from ijsp._model.arguments import shown
from ijsp._model.features import spans
from ijsp._model.instance_data import InstanceData, check_size
from ijsp._model.types import Floats
from ijsp._model.work import Work
from ijsp.errors import InputError
from ijsp.formats.grids.columns import Columns
from ijsp.formats.parsed import Options

ALL_MACHINES = "*", "all"


class Plant:
    """Holds an instance's checked data, which each table changes in its turn."""

    def __init__(self, data: InstanceData, work: Work, options: Options) -> None:
        self.data, self.work, self.options = data, work, options
        names = data.machine_names or map(str, range(data.num_machines))
        #: The machines that each name stands for.
        self.named = {name: [machine] for machine, name in enumerate(names)}
        #: The work centres and machines that are known to exist, but that no task can use.
        self.idle: set[str] = set()
        #: A factor for each machine, unless they are all 1.
        self.efficiencies: Floats | None = None
        #: For each machine, the end and the location of the row of downtime that ends last.
        self.last_closures: dict[int, tuple[float, str]] = {}

    @property
    def vendors(self) -> set[int]:
        vendors = self.data.features.vendors
        return set() if vendors is None else set(vendors.tolist())

    def machines_of(self, columns: Columns) -> Iterator[tuple[list[int], str]]:
        """For each row, with its location."""
        names, codes = columns.labels("machine")
        everyone = list(range(self.data.num_machines))
        for row, code in enumerate(codes.tolist()):
            name, location = names[code], columns.line(row)
            if name in self.named:
                yield self.named[name], location
            elif name in self.idle:
                yield [], location
            elif name.lower() in ALL_MACHINES:
                yield everyone, location
            else:
                fault = (
                    f"no task has the machine {shown(name)}" if name else "the machine is missing"
                )
                known = ", ".join(map(shown, list(self.named)[:12]))
                raise InputError(
                    f"{location}: {fault}; the machines are {known}, and * is all of them"
                )

    def multiply(self, centres: dict[str, list[str]]) -> None:
        """Makes a work centre's machines alternatives for its tasks. A task may name just one."""
        data, features = self.data, self.data.features
        heirs = [centres.get(name, [name]) for name in self.named]
        names = tuple(dict.fromkeys(name for own in (*heirs, *centres.values()) for name in own))
        self.named = {name: [machine] for machine, name in enumerate(names)}
        self.named |= {name: [self.named[each][0] for each in own] for name, own in centres.items()}
        numbers = [[self.named[name][0] for name in own] for own in heirs]

        counts, machines = np.array(list(map(len, numbers))), data.machines.astype(np.int64)
        copies = counts[machines]
        if (
            features.actuals is not None
            and copies[features.per_mode(~np.isnan(features.actuals[:, 0]))].max(initial=1) > 1
        ):
            raise InputError("a task has begun on a work centre, which must then stay one machine")
        check_size(int(copies.sum()))
        firsts = np.append(0, np.cumsum(features.per_task(np.add, copies))).astype(np.int32)
        origins = np.arange(len(machines)).repeat(copies)
        vendors = [heir for machine in self.vendors for heir in numbers[machine]]
        tables = feature_objects.Tables(
            features._replace(
                first_modes=firsts,
                crews=None if features.crews is None else features.crews[origins],
                vendors=np.array(vendors, np.int32),
            )
        )
        tables.add_those_of(features, numbers.__getitem__)
        hours = {
            heir: text for m, text in data.clock.hours for heir in ([m] if m < 0 else numbers[m])
        }
        overtime = [
            period._replace(machine=heir)
            for period in data.clock.overtime
            for heir in ([period.machine] if period.machine < 0 else numbers[period.machine])
        ]
        self.work = self.work.of_modes(origins)
        self.data = data._replace(
            machines=np.concatenate(numbers)[spans((np.cumsum(counts) - counts)[machines], copies)],
            durations=data.durations[origins],
            peaks=None if data.peaks is None else data.peaks[origins],
            machine_names=names,
            features=tables.features().normalised(),
            clock=data.clock._replace(
                hours=tuple(sorted(hours.items())), overtime=tuple(sorted(overtime))
            ),
        )
