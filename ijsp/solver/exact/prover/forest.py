"""One branch and bound on several threads. Each has a tree, and they share open nodes."""

from collections import deque
from collections.abc import Iterator, Sequence

from ijsp._model.types import Genes
from ijsp._native.parallel import Starter, map_blocks
from ijsp._native.proof_tables import ProofTables
from ijsp._native.trees import Tree

#: The most memory for one thread's open nodes. Only the part that the search reaches is touched.
STACK_BYTES = 2**26
#: In one call of `Forest.explore`, each thread looks this often for a better cutoff and for
#: threads that need a node.
_LOOKS = 12


class Forest:
    """Looks for schedules below a cutoff in each limit. The last limit is the objective."""

    def __init__(self, tables: ProofTables, threads: int, start: Starter) -> None:
        self._tables, self._start = tables, start
        self._trees = [Tree(tables, STACK_BYTES) for _ in range(threads)]
        #: Open nodes that no tree has, ready for the next thread that runs out of its own.
        self._spare_nodes: deque[bytes] = deque()
        self._cutoffs: list[int] = []
        self._found: list[tuple[int, Genes]] = []
        #: Whether a tree needs more open nodes than its memory holds. The search cannot go on then.
        self.is_too_deep = False

    @property
    def passes(self) -> int:
        return sum(tree.passes for tree in self._trees)

    @property
    def cutoff(self) -> int:
        """Of the objective. It falls to the cost of each schedule that is found."""
        return min([self._cutoffs[-1], *(cost for cost, _ in self._found)])

    def lower_cutoff(self, cost: int) -> None:
        self._cutoffs[-1] = min(self._cutoffs[-1], cost)

    def is_exhausted(self) -> bool:
        """Whether it is proven that no schedule is below `cutoff` and keeps the other limits."""
        return not self._spare_nodes and not any(tree.open_nodes for tree in self._trees)

    def begin(self, cutoffs: Sequence[int]) -> None:
        """Opens the root. The search before this one must be exhausted."""
        self._cutoffs = list(cutoffs)
        self._trees[0].restart()

    def explore(self, passes: int) -> tuple[int, Genes] | None:
        """Makes about so many passes per thread. Returns the best schedule found, with its cost."""
        per_look = max(passes // _LOOKS, 1)
        looks = iter([per_look] * (max(passes // per_look, 1) * len(self._trees)))
        trees = self._trees
        map_blocks(
            lambda own: self._grow(trees[own.start], looks), len(trees), 1, len(trees), self._start
        )
        best = min(self._found, key=lambda found: found[0], default=None)
        self.lower_cutoff(self.cutoff)
        self._found.clear()
        return best

    def _grow(self, tree: Tree, looks: Iterator[int]) -> None:
        """Works until the looks, which all threads draw from, or the open nodes run out."""
        for passes in looks:
            if not tree.open_nodes:
                try:
                    tree.take_node(self._spare_nodes.popleft())
                except IndexError:
                    return
            outcome = tree.explore([*self._cutoffs[:-1], self.cutoff], passes)
            if outcome == "schedule":
                self._found.append((tree.cost, self._tables.sequence(tree.starts)))
            elif outcome == "too_deep":
                self.is_too_deep = True
                return
            while tree.open_nodes > 1 and len(self._spare_nodes) < 2 * (len(self._trees) - 1):
                self._spare_nodes.append(tree.give_node())
