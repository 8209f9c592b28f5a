"""A standard's default sources, as block rules at the level `standard`."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from nexus_validate.model.attribution import provenance
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text
from nexus_validate.standards import series
from nexus_validate.standards.membership import members
from nexus_validate.standards.standard import Standard


def with_defaults(sam: SAM, standard: Standard) -> SAM:
    """Attach the default sources that some cell has need of."""
    if not standard.sources:
        return sam
    named = members(sam.accounts)

    @cache
    def plain(selector: str) -> str:
        """Return a selector that names the same accounts outside a standard's own rules."""
        if (named(selector) == sam.select(selector, required=False)).all():
            return selector
        return selector_text(sam.codes[named(selector)])

    rules = [
        {
            "rows": plain(block.rows),
            "columns": plain(block.columns),
            "source": source,
            "level": "standard",
            "role": role,
            "place": f"{name.upper()} {', '.join(block.codes[name])}"
            if (name := standard.classifications.get(source, "")) in block.codes
            else "",
            "note": f"Entry {entry.number}: {entry.name}",
        }
        for entry in standard.entries
        for block in entry.blocks
        if named(block.rows).any() and named(block.columns).any()
        for role, sources in block.sources.items()
        for source in sources
    ]
    taken = {source.id for source in sam.lineage.sources}
    sources = [source for source in standard.sources if source.id not in taken]
    lineage = sam.lineage.with_sources(sources, rules)
    return without_idle_defaults(replace(sam, lineage=lineage), standard)


def without_idle_defaults(sam: SAM, standard: Standard) -> SAM:
    """Drop the default sources on which no cell rests."""
    if not standard.sources:
        return sam
    rules = sam.lineage.attributions
    active = rules["source"].iloc[provenance(sam).links["rule"].unique()]
    return without_defaults(sam, {source.id for source in standard.sources} - set(active))


def without_defaults(sam: SAM, ids: set[str]) -> SAM:
    """Drop these sources' default rules, and each of the sources that nothing else names."""
    rules = sam.lineage.attributions
    rules = rules[~(rules["source"].isin(ids) & (rules["level"] == "standard"))]
    sam = replace(sam, lineage=replace(sam.lineage, attributions=rules.reset_index(drop=True)))
    gone = ids - named_sources(sam)
    sources = tuple(source for source in sam.lineage.sources if source.id not in gone)
    return replace(sam, lineage=replace(sam.lineage, sources=sources))


def named_sources(sam: SAM) -> set[str]:
    """Return the id of every source that a rule, figure, step or further table names."""
    lineage = sam.lineage
    tables = [lineage.attributions, lineage.figures, *(step.changes for step in lineage.steps)]
    # A series cites a source on each line. In another attachment, the word may mean anything.
    if sam.metadata.kind == "series":
        tables += [found.table for found in sam.attachments if found.name == series.ATTACHMENT]
    ids = {one for table in tables if "source" in table for one in table["source"].unique()}
    ids |= {satellite.source for satellite in sam.satellites}
    ids |= {attachment.source for attachment in sam.attachments}
    return {one for one in ids if isinstance(one, str) and one}
