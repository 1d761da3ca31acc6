"""Fast evaluation of sequences."""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments, criteria
from ijsp._model.types import Floats, Immutable
from ijsp._native.compiled import compiled
from ijsp._native.decoding import Decoder
from ijsp._native.parallel import TASKS_PER_CALL, map_blocks
from ijsp._native.sequences import refuse, whole_numbers
from ijsp.instance import Instance
from ijsp.interval import Interval
from ijsp.schedule import Schedule

DECODERS = "insertion", "append"
CRITERIA = criteria.CRITERIA


class Evaluator(Immutable):
    """Decodes the sequences of one instance.

    A sequence lists job numbers from 0, each as often as the job has tasks. An evaluator
    can be used from many threads at once, and can be pickled.

    Parameters
    ----------
    decoder
        ``"insertion"`` puts each task in the first gap of its machine in which both bounds
        fit, as the paper does. ``"append"`` puts it after the machine's last task.
    criterion
        What `evaluate` and `evaluate_batch` return, as in `solve`. By default it is the
        tardiness if any job has a due date, and else the makespan.
    """

    instance: Instance
    decoder: str
    criterion: str
    _decoder: Decoder

    def __init__(
        self, instance: Instance, decoder: str = "insertion", *, criterion: str | None = None
    ) -> None:
        arguments.instance_of("instance", instance, Instance)
        arguments.choice("decoder", decoder, DECODERS)
        chosen = criteria.chosen(criterion, instance.due_dates)
        self._fill(instance=instance, decoder=decoder, criterion=chosen.name)
        self._fill(_decoder=compiled(instance, chosen).decoder(decoder))

    @cached_property
    def _scheduler(self) -> Decoder:
        """A schedule has its tardiness, whatever the criterion."""
        is_same = self.criterion == criteria.TARDINESS.name
        return self._decoder if is_same else compiled(self.instance).decoder(self.decoder)

    def evaluate(self, sequence: ArrayLike) -> Interval:
        """The cost of a sequence under the criterion."""
        bounds = self._decoder.evaluate(sequence)
        if bounds is None:
            genes = whole_numbers(sequence, "sequence", 1, self.instance.num_tasks)
            bounds = self._decoder.evaluate(genes) or refuse(self.instance, genes, "sequence")
        return tuple.__new__(Interval, bounds)

    def evaluate_batch(self, sequences: ArrayLike, threads: int | None = 1) -> Floats:
        """The cost of each row of a (count, tasks) array, as a (count, 2) array.

        C-ordered int32 and int64 arrays are read in place. ``threads=None`` uses all cores.
        """
        num_tasks = self.instance.num_tasks
        rows = whole_numbers(sequences, "sequences", 2, num_tasks)
        costs = np.empty((len(rows), 2))

        def evaluate(block: slice) -> int | None:
            wrong = self._decoder.evaluate_rows(rows[block], costs[block])
            return None if wrong < 0 else block.start + wrong

        size = TASKS_PER_CALL // num_tasks
        for wrong in map_blocks(evaluate, len(rows), size, arguments.threads(threads)):
            if wrong is not None:
                refuse(self.instance, rows[wrong], f"sequences, row {wrong}")
        return costs

    def decode(self, sequence: ArrayLike) -> Schedule:
        """The schedule of a sequence, with the times of all tasks."""
        return Schedule.__new__(Schedule)._decode(self.instance, sequence, self._scheduler)

    def __reduce__(self) -> tuple[partial[Evaluator], tuple[Instance, str]]:
        return partial(type(self), criterion=self.criterion), (self.instance, self.decoder)

    def __repr__(self) -> str:
        criterion = f", criterion={self.criterion!r}" * (self.criterion != criteria.TARDINESS.name)
        return f"Evaluator({self.instance!r}, decoder={self.decoder!r}{criterion})"
