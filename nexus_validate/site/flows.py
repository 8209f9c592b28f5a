"""The geometry of the flow diagram: payers on the left, receivers on the right.

It is drawn into the page as SVG, so that it prints, holds links, and needs no script.
"""

from __future__ import annotations

from typing import NamedTuple

from nexus_validate.site.outline import Box, Outline

LEFT, RIGHT = 232, 728
# The height that all flows share, the least height of a label, and the space between accounts.
_FLOWS, _LABEL, _GAP, _TOP = 290, 16, 7, 28


class Node(NamedTuple):
    """One side of an account."""

    line: int
    top: float
    height: float
    value: float


class Ribbon(NamedTuple):
    """One flow, with its outline as an SVG path."""

    row: int
    column: int
    box: Box
    path: str


class Diagram(NamedTuple):
    """The whole drawing. A negative flow has no width, so `negatives` counts those left out."""

    payers: list[Node]
    receivers: list[Node]
    ribbons: list[Ribbon]
    height: float
    negatives: int


def flow_diagram(outline: Outline) -> Diagram | None:
    """Lay out an outline's positive flows, if it has any."""
    boxes = {at: box for at, box in outline.boxes.items() if set(at) <= set(outline.summed)}
    flows = {at: box for at, box in boxes.items() if box.value > 0}
    if not flows:
        return None
    scale = _FLOWS / sum(box.value for box in flows.values())
    (receivers, right), (payers, left) = (_nodes(flows, side, scale) for side in (0, 1))
    starts, ends = ({node.line: node.top for node in nodes} for nodes in (payers, receivers))
    ribbons, middle = [], (LEFT + RIGHT) // 2
    for (row, column), box in sorted(flows.items()):
        width, a, b = box.value * scale, starts[column], ends[row]
        starts[column], ends[row] = a + width, b + width
        c, d = a + max(width, 0.4), b + max(width, 0.4)
        path = (
            f"M{LEFT} {a:.1f}C{middle} {a:.1f} {middle} {b:.1f} {RIGHT} {b:.1f}V{d:.1f}"
            f"C{middle} {d:.1f} {middle} {c:.1f} {LEFT} {c:.1f}Z"
        )
        ribbons.append(Ribbon(row, column, box, path))
    ribbons.sort(key=lambda ribbon: -ribbon.box.value)
    negatives = sum(box.value < 0 for box in boxes.values())
    return Diagram(payers, receivers, ribbons, max(left, right), negatives)


def _nodes(flows: dict[tuple[int, int], Box], side: int, scale: float) -> tuple[list[Node], float]:
    nodes, top = [], float(_TOP)
    for line in sorted({at[side] for at in flows}):
        value = sum(box.value for at, box in flows.items() if at[side] == line)
        room = max(value * scale, _LABEL)
        nodes.append(Node(line, top + (room - value * scale) / 2, value * scale, value))
        top += room + _GAP
    return nodes, top
