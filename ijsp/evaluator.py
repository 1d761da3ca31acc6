"""Fast evaluation of sequences."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments
from ijsp._model.types import Floats, Immutable
from ijsp._native.compiled import compiled
from ijsp._native.decoding import Decoder
from ijsp._native.parallel import TASKS_PER_CALL, map_blocks
from ijsp._native.sequences import refuse, whole_numbers
from ijsp.instance import Instance
from ijsp.interval import Interval
from ijsp.schedule import Schedule

DECODERS = "insertion", "append"


class Evaluator(Immutable):
    """Decodes the sequences of one instance.

    A sequence lists job numbers from 0, each as often as the job has tasks. An evaluator
    can be used from many threads at once, and can be pickled.

    Parameters
    ----------
    decoder
        ``"insertion"`` puts each task in the first gap of its machine in which both bounds
        fit, as the paper does. ``"append"`` puts it after the machine's last task.
    """

    instance: Instance
    decoder: str
    _decoder: Decoder

    def __init__(self, instance: Instance, decoder: str = "insertion") -> None:
        arguments.instance_of("instance", instance, Instance)
        arguments.choice("decoder", decoder, DECODERS)
        self._fill(instance=instance, decoder=decoder, _decoder=compiled(instance).decoder(decoder))

    def evaluate(self, sequence: ArrayLike) -> Interval:
        """The total weighted tardiness of a sequence."""
        bounds = self._decoder.evaluate(sequence)
        if bounds is None:
            genes = whole_numbers(sequence, "sequence", 1, self.instance.num_tasks)
            bounds = self._decoder.evaluate(genes) or refuse(self.instance, genes, "sequence")
        return tuple.__new__(Interval, bounds)

    def evaluate_batch(self, sequences: ArrayLike, threads: int | None = 1) -> Floats:
        """The tardiness of each row of a (count, tasks) array, as a (count, 2) array.

        C-ordered int32 and int64 arrays are read in place. ``threads=None`` uses all cores.
        """
        num_tasks = self.instance.num_tasks
        rows = whole_numbers(sequences, "sequences", 2, num_tasks)
        tardiness = np.empty((len(rows), 2))

        def evaluate(block: slice) -> int | None:
            wrong = self._decoder.evaluate_rows(rows[block], tardiness[block])
            return None if wrong < 0 else block.start + wrong

        size = TASKS_PER_CALL // num_tasks
        for wrong in map_blocks(evaluate, len(rows), size, arguments.threads(threads)):
            if wrong is not None:
                refuse(self.instance, rows[wrong], f"sequences, row {wrong}")
        return tardiness

    def decode(self, sequence: ArrayLike) -> Schedule:
        """The schedule of a sequence, with the times of all tasks."""
        return Schedule.__new__(Schedule)._decode(self.instance, sequence, self._decoder)

    def __reduce__(self) -> tuple[type[Evaluator], tuple[Instance, str]]:
        return type(self), (self.instance, self.decoder)

    def __repr__(self) -> str:
        return f"Evaluator({self.instance!r}, decoder={self.decoder!r})"
