"""The one maker of source ids, and the finding of a source that a user cites."""

from __future__ import annotations

import hashlib
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import Source
from nexus_validate.model.wording import ascii_words

_LONGEST = 60


def source_id(title: str) -> str:
    """Return a title's words in plain letters, as in `enquete-menages-2018`.

    Where that loses letters, because of the script or the length, a hash of the title follows.
    """
    title = _tidy(title)
    stem = "-".join(ascii_words(title))
    letters = unicodedata.normalize("NFKD", title)
    if 0 < len(stem) <= _LONGEST and all(one.isascii() for one in letters if one.isalnum()):
        return stem
    digest = hashlib.sha256(title.encode(errors="surrogatepass")).hexdigest()[:8]
    return f"{stem[: _LONGEST - 9].strip('-') or 'source'}-{digest}"


def free_id(source: Source, taken: Iterable[Source]) -> Source:
    """Return the source under an id that no other source has."""
    by_id, name, count = {one.id: one for one in taken}, source.id, 1
    while name in by_id and by_id[name] != replace(source, id=name):
        count += 1
        name = f"{source.id}-{source.year if source.year and count == 2 else count}"
    return replace(source, id=name)


def saying_synthetic(title: str) -> str:
    """Return a title that says that its data are made up."""
    said = any(word in title.casefold() for word in ("synthetic", "fictitious"))
    return title if said else f"{title} (synthetic)"


def as_synthetic(source: Source) -> Source:
    """Return a source whose title says that its data are made up."""
    return replace(source, title=saying_synthetic(source.title))


class Citations:
    """A table's sources, and those that one operation adds to them.

    In a `synthetic` table, a title also finds the source that was marked as synthetic.
    """

    def __init__(self, known: Iterable[Source] = (), *, synthetic: bool = False) -> None:
        self._sources = {source.id: source for source in known}
        # An id made here is not one that the user knows: `wdi` after `WDI` is a second title.
        self._citable = set(self._sources)
        self._synthetic = synthetic

    @property
    def sources(self) -> tuple[Source, ...]:
        """Every source, the known ones first."""
        return tuple(self._sources.values())

    def find(self, text: str) -> Source | None:
        """Return the source that has this id, or else this title."""
        if text.strip() in self._citable:
            return self._sources[text.strip()]
        return next(iter(self._titled(text)), None)

    def cite(self, text: str, **fields: Any) -> Source:
        """Return the source with this id or title, or else a new one with these `fields`."""
        return self.find(text) or self.add(Source(id=source_id(text), title=text.strip(), **fields))

    def add(self, source: Source) -> Source:
        """Add a source, under another id if its own is taken."""
        source = free_id(source, self._sources.values())
        self._sources[source.id] = source
        return source

    def describe(self, title: str, **fields: Any) -> Source:
        """Return the source with this title and these `fields`, which may include its `id`.

        A known source of that title gains the fields that it lacks. One that contradicts them,
        such as the same survey of another year, stays a source of its own.
        """
        fields = {key: value for key, value in fields.items() if value is not None}
        same = next((one for one in self._titled(title) if _agrees(one, fields)), None)
        if same:
            source = self._sources[same.id] = replace(same, **fields)
        elif (name := fields.get("id")) in self._sources:
            raise InputError(
                f"the id '{name}' belongs to the source '{self._sources[name].title}'. To cite "
                f'that, write source = "{name}"; otherwise choose another id.'
            )
        else:
            source = self.add(Source(title=title, **{"id": source_id(title), **fields}))
        if "id" in fields:
            self._citable.add(source.id)
        return source

    def _titled(self, title: str) -> list[Source]:
        wanted = {_tidy(title), _tidy(saying_synthetic(title) if self._synthetic else title)}
        return [source for source in self._sources.values() if _tidy(source.title) in wanted]


def _agrees(source: Source, fields: dict[str, Any]) -> bool:
    # A source cited by its title alone got its kind by default, so only an assumption differs.
    if (source.kind == "assumption") != (fields.get("kind", source.kind) == "assumption"):
        return False
    return all(getattr(source, key) in (None, fields[key]) for key in fields if key != "kind")


def _tidy(title: str) -> str:
    """A title is the same however its accents are encoded and its words are spaced."""
    return " ".join(unicodedata.normalize("NFC", title).split())
