"""Precedences as lists of each node's predecessors and successors."""

from typing import NamedTuple

import numpy as np

from ijsp._model.types import Genes, Integers


class Arcs(NamedTuple):
    """The arrays of an `ijsp_arcs`, which ext/simd/kernels.h describes."""

    first_predecessor: Genes
    predecessors: Genes
    first_successor: Genes
    successors: Genes

    @classmethod
    def between(cls, pairs: Integers, num_tasks: int, num_nodes: int) -> "Arcs":
        """From rows of a task and a node that follows it. The nodes after the tasks are sinks.

        A sink has its job's last task as its only predecessor, so no arc is listed for it.
        """

        def listed(owners: Integers, others: Integers) -> tuple[Genes, Genes]:
            firsts = np.append(0, np.cumsum(np.bincount(owners, minlength=num_nodes)))
            # One more entry, so that even an empty list has an address.
            ordered = np.append(others[np.argsort(owners, kind="stable")], 0)
            return firsts.astype(np.int32), ordered.astype(np.int32)

        earlier, later = pairs.T
        to_task = later < num_tasks
        return cls(*listed(later[to_task], earlier[to_task]), *listed(earlier, later))
