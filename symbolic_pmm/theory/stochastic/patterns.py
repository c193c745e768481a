"""What the zeros of the matrices decide alone: certain extinction, and hypotheses H1 and H2."""

from collections.abc import Iterable
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.theory import structure
from symbolic_pmm.theory.stochastic.chain import Environments

State = tuple[int, frozenset[int]]
"""The environment about to act, and the stages that hold someone."""

_MOST_STATES = 20_000


def _reached(chain: Environments, starts: Iterable[frozenset[int]]) -> dict[State, list[State]]:
    """Each state that can follow, with its successors. The search may be cut short."""
    queue = [(k, stages) for stages in starts for k in range(len(chain.A))]
    successors: dict[State, list[State]] = {}
    while queue and len(successors) < _MOST_STATES:
        k, stages = state = queue.pop()
        if state not in successors:
            image = frozenset(i for j in stages for i in chain.A[k].by_column[j])
            successors[state] = [(after, image) for after in chain.M.by_row[k]]
            queue += successors[state]
    return successors


@lru_cache(maxsize=64)
def dies_out(chain: Environments) -> bool:
    """Whether it is proved that some run of environments leaves no one, so that r = −∞."""
    if all(all(A.by_column) for A in chain.A):
        return False
    return any(not stages for _, stages in _reached(chain, [frozenset(range(chain.size))]))


def fails_h1(chain: Environments) -> bool:
    """Whether it is proved that in every environment some column of T sums to 1 or more."""
    return all(any(sign(total - 1) in (0, 1) for total in T.column_sums()) for T in chain.T)


def fails_h2(chain: Environments) -> bool:
    """Whether it is proved that some products of any length have a zero: A is not ergodic."""
    first, n = chain.A[0], chain.size
    shared = {c: x for c, x in first.entries.items() if all(c in A.entries for A in chain.A)}
    if structure.is_primitive(Sparse(n, n, shared)):
        return False
    if not all(all(A.by_row) for A in chain.A):
        return True
    states = _reached(chain, [frozenset([j]) for j in range(n)])
    try:  # Once every stage holds someone it stays so, and any other cycle avoids that for ever.
        TopologicalSorter({x: after for x, after in states.items() if len(x[1]) < n}).prepare()
    except CycleError:
        return True
    return False
