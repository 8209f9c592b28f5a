"""The keys that the TOML files of a standard may hold."""

from __future__ import annotations

from typing import Annotated, Literal, get_args, get_type_hints

from pydantic import BaseModel, ConfigDict

from nexus_validate.model.accounts import KINDS
from nexus_validate.model.lineage import Source
from nexus_validate.model.toml_settings import Texts, one_of
from nexus_validate.standards.standard import NEGATIVES

_Kind = Annotated[str, one_of(KINDS)]
_SourceKind = Annotated[str, one_of(get_args(get_type_hints(Source)["kind"]))]
_Negative = Annotated[str, one_of(NEGATIVES)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


class _Block(_Table):
    rows: str | None = None
    columns: str | None = None
    negative: _Negative | None = None
    sources: list[str] | dict[str, list[str]] = []
    codes: dict[str, list[str]] = {}


class _Entry(_Block):
    number: int
    name: str | None = None
    method: str | None = None
    blocks: list[_Block] = []


class _Source(_Table):
    id: str
    title: str
    producer: str | None = None
    url: str | None = None
    doi: str | None = None
    citation: str | None = None
    note: str | None = None
    kind: _SourceKind | None = None
    year: int | None = None
    classification: str | None = None


class _Pattern(_Table):
    codes: list[str] = []
    labels: list[str] = []
    side: Literal["rows", "columns", "both"] | None = None
    kind: _Kind | None = None
    known: bool | None = None


class _SectorAccount(_Table):
    prefix: str
    kind: _Kind
    label: str | None = None


class _Choice(_Table):
    place: str
    problem: str
    choice: str


class _Detection(_Table):
    rank: int
    listed: float | None = None


class DeclaredKeys(_Table):
    """Any of a standard's TOML files. What is left out is inherited, so nothing is filled in."""

    name: str | None = None
    title: str | None = None
    description: str | None = None
    citation: str | None = None
    own_accounts: bool | None = None
    all_optional: bool | None = None
    variants: bool | None = None
    kind: Literal["sam", "io"] | None = None
    extends: Texts = []
    required: list[str] = []
    suffixes: dict[str, str] = {}
    sector_accounts: list[_SectorAccount] = []
    patterns: list[_Pattern] = []
    entries: list[_Entry] = []
    drop_entries: list[int] = []
    sources: list[_Source] = []
    choices: list[_Choice] = []
    detect: _Detection | None = None
