"""Cells that lie on no cycle of payments, which no balanced SAM can keep.

A balanced SAM is a circulation: what leaves a group of accounts comes back to it. So a cell
between two strong components of the graph of payments, with negative cells reversed, must be zero.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.problem import Flags, Positions
from nexus_validate.model.cells import cell_names
from nexus_validate.model.errors import InfeasibleError, listing
from nexus_validate.model.precision import allowance
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount, counted

# Beside the flows of the larger of its two accounts, a cell this small is floating-point dust.
_DUST = 1e-14
_MOST_NAMED = 5


def without_dead_cells(sam: SAM, fixed: Flags) -> tuple[SAM, tuple[str, ...]]:
    """Set to zero, as a recorded step, the cells on no cycle that rounding explains, and say so.

    Any other such cell makes the problem infeasible.
    """
    component = _components(sam)
    rows, columns = sam.positions
    dead = np.zeros(len(rows), dtype=bool)
    if component.any():
        dead = (component[rows] != component[columns]) & (sam.values != 0)
    if not dead.any():
        return sam, ()
    unexplained = _unexplained(sam, component, dead)
    if unexplained.any() or (dead & fixed).any():
        raise InfeasibleError(_refusal(sam, component, dead, unexplained, fixed))
    note = (
        f"Set {counted(int(dead.sum()), 'cell')} to zero: {_listed(sam, dead)}. Nothing that is "
        f"paid through {'it' if dead.sum() == 1 else 'them'} ever comes back, so no balanced SAM "
        f"can keep {'it' if dead.sum() == 1 else 'them'}. Rounding explains that: "
        f"{_causes(sam, component, dead)[0]}."
    )
    description = "Set to zero: on no cycle of payments, which rounding explains"
    return sam.adjusted(np.where(dead, 0.0, sam.values), "zero", description), (note,)


def _components(sam: SAM) -> Positions:
    rows, columns = sam.positions
    values, count = sam.values, len(sam.codes)
    # The cells are in row-major order, so they are a sparse array as they stand.
    starts = np.searchsorted(rows, np.arange(count + 1))
    forward, backward = (
        sparse.csr_array((kept.astype(np.float64), columns.copy(), starts.copy()), (count, count))
        for kept in (values > 0, values < 0)
    )
    forward.eliminate_zeros()
    backward.eliminate_zeros()
    graph: Matrix = forward + backward.T.tocsr() if backward.nnz else forward
    return connected_components(graph, connection="strong")[1].astype(np.int64)


def _unexplained(sam: SAM, component: Positions, dead: Flags) -> Flags:
    """Return the dead cells at a component that is further out than rounding allows."""
    rows, columns = sam.positions
    into, out_of, count = component[rows], component[columns], len(component)
    sizes = np.abs(sam.values)
    flows = np.bincount(rows, sizes, count) + np.bincount(columns, sizes, count)
    real = dead & (sizes > _DUST * np.maximum(flows[rows], flows[columns]))
    bound, variance, gross = (
        (np.bincount(into, weights, count) + np.bincount(out_of, weights, count)).astype(np.float64)
        for weights in (
            sam.table["bound"].to_numpy() * (into != out_of),
            sam.table["variance"].to_numpy() * (into != out_of),
            sizes * real,
        )
    )
    gap = np.bincount(into, sam.values * real, count) - np.bincount(
        out_of, sam.values * real, count
    )
    out = np.abs(gap) > allowance(bound, variance, gross)
    # Zeroing a whole table is no repair, however coarsely it was printed.
    if not (sizes * ~dead * (rows != columns)).any():
        return dead
    return np.asarray(real & (out[into] | out[out_of]))


def _causes(sam: SAM, component: Positions, cells: Flags) -> list[str]:
    """Describe the groups of accounts at which the cells' flows start or end, smallest first."""
    rows, columns = (component[side[cells]] for side in sam.positions)
    values, count = sam.values[cells], len(component)
    takes, gives = (
        np.bincount(np.where(values > 0, first, second), np.abs(values), count)
        for first, second in ((rows, columns), (columns, rows))
    )
    members = np.bincount(component, minlength=count)
    ends = np.flatnonzero((takes > 0) != (gives > 0))
    ends = ends[np.lexsort((gives[ends] > 0, -(takes + gives)[ends], members[ends]))]
    if members[ends[0]] < members.max():
        ends = ends[members[ends] < members.max()]
    causes = []
    for end in ends[:_MOST_NAMED]:
        names, size = listing(sam.codes[component == end]), amount(takes[end] + gives[end])
        one = members[end] == 1
        if takes[end] and one:
            causes.append(f"{names} receives {size} and never pays")
        elif takes[end]:
            causes.append(f"{names} receive {size} from the other accounts and never pay them")
        elif one:
            causes.append(f"{names} pays {size} and never receives")
        else:
            causes.append(f"{names} pay {size} to the other accounts and never receive from them")
    more = len(ends) - _MOST_NAMED
    return [*causes, f"{more:,} more are like them"] if more > 0 else causes


def _listed(sam: SAM, cells: Flags) -> str:
    return cell_names(sam.table[cells].sort_values("value", key=abs, ascending=False))


def _refusal(sam: SAM, component: Positions, dead: Flags, unexplained: Flags, fixed: Flags) -> str:
    start = "No balanced SAM has these cells and signs"
    if not unexplained.any():
        return (
            f"{start}: {'; '.join(_causes(sam, component, dead))}.\nRounding explains that, but "
            f"the cure is to set {_listed(sam, dead & fixed)} to zero, and that is fixed. Free it."
        )
    negative = (sam.values[unexplained] < 0).any()
    return (
        f"{start}: {'; '.join(_causes(sam, component, unexplained))}"
        f"{', counting a negative cell as a payment the other way' if negative else ''}.\n"
        f"Balancing would have to shrink {_listed(sam, unexplained)} to nothing, which is more "
        "than rounding explains. Add the missing payment or receipt, or remove those cells."
    )
