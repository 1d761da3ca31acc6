"""A shop as the prover's kernel takes it. ext/simd/prover/prover.h explains the terms."""

from enum import IntFlag
from typing import NamedTuple

import numpy as np

from ijsp._model.types import Genes, Integers


class Rule(IntFlag):
    """The pruning rules that can be switched off."""

    FORCED_ORDERS = 1
    PREDECESSOR_SETS = 2
    COMMON_DELAYS = 4
    MACHINE_BOUND = 8


class ProofTables(NamedTuple):
    """The fields of `ijsp_proof_shop`. Tasks are numbered machine by machine."""

    first_task: Genes
    machine: Genes
    job: Genes
    next: Genes
    rank: Genes
    duration: Integers
    release: Integers
    horizon: int
    num_criteria: int
    target: Genes  # job by job, an entry per criterion
    date: Integers  # the same, in pairs
    weight: Integers  # limit by limit, a pair per target
    counts_jobs: Genes
    rules: Rule
    delay_price: float

    @property
    def bits(self) -> int:
        """The narrowest lanes in which nothing can overflow."""
        span = self.horizon - min(int(self.date.min()), 0)
        heaviest_limit = int(self.weight.reshape(len(self.counts_jobs), -1).sum(axis=1).max())
        if span >= 2**29 or 2 * (span + 1) * heaviest_limit >= 2**31:
            return 64
        return 16 if span < 2**14 and self.weight.max() < 2**15 else 32

    def sequence(self, starts: Integers) -> Genes:
        """The jobs in an order whose append decoding starts no task later than `starts`.

        Of two tasks that start together, one takes no time, and must come first.
        """
        start, end = starts.sum(axis=1), (starts + self.duration).sum(axis=1)
        return self.job[np.lexsort((self.rank, end, start))]
