"""The section [assume]: one line for each gap that the sources leave, recorded as an assumption."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from nexus_validate.building.formulas import MISSING, ONE, Term
from nexus_validate.building.macro_accounts import ITEMS, Cell
from nexus_validate.building.problems import Spot
from nexus_validate.building.recipe.download_settings import Assumption
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.model.errors import did_you_mean, listing
from nexus_validate.model.wording import amount

# The reason of an example, which marks it in the lineage until a person has put in their own.
EXAMPLE = "Only an example"
_MARK = f'reason = "{EXAMPLE}"'


def item_example(name: str) -> str:
    """Return a line of [assume] that would stand in for a national accounts item."""
    of_value_added = name in ("labour-value-added", "intermediate-demand")
    if of_value_added:
        return f'{name} = {{ share = 0.5, of = "value-added", {_MARK} }}'
    return f"{name} = {{ value = 1000, {_MARK} }}"


def heading_example(code: str, cells: list[Cell]) -> str:
    """Return a line of [assume] that sends a heading where most of its parts would go."""
    row, column = Counter(reversed(cells)).most_common(1)[0][0]
    return f'{code} = {{ to = ["{row}", "{column}"], {_MARK} }}'


def examples_left(inputs: Inputs) -> list[str]:
    """Warn of the lines of [assume] that are still the examples that were offered."""
    left = [key for key, given in inputs.recipe.choices.assume.items() if given.reason == EXAMPLE]
    told = (
        f"Under [assume], the reason for {listing(left, 20)} is still '{EXAMPLE}'. An example is "
        "no estimate, so the cells that rest on one say nothing about the country. Put in your "
        "own choice and reason."
    )
    return [told] if left else []


def assumed_item(inputs: Inputs, name: str, bases: Mapping[str, Term]) -> Term:
    """Return what [assume] puts for an item: a value, or a share of one of the `bases`."""
    given, label = inputs.recipe.choices.assume[name], ITEMS[name].label
    spot = inputs.recipe.spot("assume", name)
    keys = given.model_fields_set - {"reason"}
    if given.value is not None and keys == {"value"}:
        title, number, base = f"{label} is {amount(given.value)}", given.value, ONE
    elif given.share is not None and given.of and keys == {"share", "of"}:
        if given.of not in bases:
            hint = did_you_mean(given.of, bases) or f" These have: {listing(bases, 20)}."
            inputs.problems.add(spot, f"'{given.of}' has no figure to take a share of.{hint}")
            return MISSING
        title = f"{label} is {given.share * 100:g}% of {given.of}"
        number, base = given.share, bases[given.of]
    else:
        inputs.problems.add(spot, f"{name} takes a 'value', or a 'share' and what it is 'of'.")
        return MISSING
    if (number < 0 and not ITEMS[name].signed) or (number == 0 and name == "exchange-rate"):
        inputs.problems.add(spot, f"{name} must be positive.")
        return MISSING
    return _number(inputs, name, title, title, number, given, spot) * base


def assumed_parts(
    inputs: Inputs, key: str, heading: str, open_lines: Mapping[str, str]
) -> dict[str, Term]:
    """Return the share of a heading's rest that [assume] gives each of some `open_lines`."""
    given, spot = inputs.recipe.choices.assume[key], inputs.recipe.spot("assume", key)
    shares = {code.upper(): share for code, share in given.parts.items()}
    if others := [code for code in shares if code not in open_lines]:
        message = (
            f"{listing(others)} is not among the lines that {key} lacks: {listing(open_lines, 12)}."
        )
    elif abs(sum(shares.values()) - 1) > 1e-9 or min(shares.values()) < 0:
        message = (
            f"The parts of {key} are shares, which must be positive and add up to 1. They add up "
            f"to {amount(sum(shares.values()))}."
        )
    else:
        each = (f"{share * 100:g}% {open_lines[code].lower()}" for code, share in shares.items())
        title = f"{heading} is {listing(each, 12)}"
        return {
            code: _number(inputs, key, title, f"Share of {code} in {key}", share, given, spot)
            for code, share in shares.items()
        }
    inputs.problems.add(spot, message)
    return {}


def _number(
    inputs: Inputs, key: str, title: str, label: str, value: float, given: Assumption, spot: Spot
) -> Term:
    source = f"assumed-{key.lower()}"
    term = inputs.ledger.given(
        f"assumed:{key}", label, value, source=source, place="", address=str(spot)
    )
    return inputs.ledger.assuming(replace(term, cites=frozenset()), source, title, given.reason)
