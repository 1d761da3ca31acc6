"""The instances of a study, a tuning or a comparison, and their criterion."""

import os
import re
from collections.abc import Iterable
from typing import TypeAlias

from ijsp._model import arguments, criteria
from ijsp._model.choices import CriterionName
from ijsp._storage.files import PathLike
from ijsp.catalogue import SUITE, load
from ijsp.errors import InputError
from ijsp.formats.instances import read
from ijsp.instance import Instance

#: Instances, files or bundled names; or one of them; or None for the paper's seven sizes.
Instances: TypeAlias = Iterable[Instance | PathLike] | Instance | PathLike | None


def _opened(entry: object) -> Instance:
    """Text is a file if there is one of that name, and else a bundled name if it looks like one."""
    if isinstance(entry, Instance):
        return entry
    if not isinstance(entry, str | os.PathLike):
        raise InputError(
            "each instance must be an Instance, a path or a bundled name, "
            f"not {arguments.shown(entry)}"
        )
    if isinstance(entry, str) and re.fullmatch(r"\w[\w-]*", entry) and not os.path.isfile(entry):  # noqa: PTH113
        return load(entry)
    return read(entry)


def named_instances(instances: Instances) -> dict[str, Instance]:
    """The instances by their names, each of which is one line of text."""
    if instances is None:
        instances = SUITE[:7]
    elif isinstance(instances, Instance | str | os.PathLike):
        instances = [instances]
    named = {}
    for number, entry in enumerate(arguments.instance_of("instances", instances, Iterable), 1):
        instance = _opened(entry)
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
