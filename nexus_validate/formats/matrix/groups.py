"""The groups of accounts that a matrix's upper headings form, such as `Activities`."""

from __future__ import annotations

from nexus_validate.formats.matrix.account_codes import one_line
from nexus_validate.formats.matrix.totals import Axis, Role


def heading_sets(
    axes: tuple[Axis, Axis], codes: tuple[list[str], list[str]]
) -> dict[str, tuple[str, ...]]:
    """Return the codes under each heading that several accounts share."""
    sets: dict[str, dict[str, None]] = {}
    for axis, names in zip(axes, codes, strict=True):
        accounts = axis.accounts.tolist()
        for level, heads in enumerate(axis.side.heads):
            given = {heads[k] for k in accounts} - {""}
            grouping = level not in axis.naming.levels and len(given) <= 0.6 * len(accounts)
            # A heading holds until the next. On the level of the codes it has a line of its own.
            group = ""
            for k, (head, role) in enumerate(zip(heads, axis.roles.tolist(), strict=True)):
                if head and (grouping or role == Role.EMPTY):
                    group = one_line(head) if axis.partner[k] < 0 or role == Role.ACCOUNT else group
                if role == Role.ACCOUNT and len(group) <= 60 and any(map(str.isalpha, group)):
                    sets.setdefault(group, {})[names[k]] = None
    return {name: tuple(members) for name, members in sets.items()}
