"""What a reader of instances takes and gives."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.instance_data import InstanceData, Place


class Options(NamedTuple):
    format: str | None = None  # only if the user has named it
    name: str | None = None  # which instance or sheet, where a file has several
    decimal: str | None = None
    needs_due_dates: bool = True  # false if they are going to be replaced
    columns: Mapping[str, str | None] | None = None


class Parsed(NamedTuple):
    data: InstanceData  # with zeros for due dates that the file lacks
    place: Place
    dated: bool | NDArray[np.bool_] = True  # whether the jobs have due dates: all alike, or each
    advice: str = ""  # where due dates may be that were not found
