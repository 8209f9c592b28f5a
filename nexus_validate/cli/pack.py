"""The `pack` command."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nexus_validate.cli.options import Input, Reader, reads_tables
from nexus_validate.cli.output import tell
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.wording import counted

if TYPE_CHECKING:
    from nexus_validate.model.sam import SAM


def _about(text: str, *names: str, metavar: str = "TEXT") -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="About the table")


def _release(text: str, *names: str, metavar: str = "TEXT") -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="Release")


def _beside(metavar: str, text: str) -> Any:
    return typer.Option(
        help=f"{text} Can be repeated.", metavar=metavar, rich_help_panel="Satellites"
    )


def _by_name(texts: list[str] | None, option: str, *, bare: bool = False) -> dict[str, str]:
    """Take `NAME=TEXT` apart. A `bare` text, with no name, stands under `*`."""
    found: dict[str, str] = {}
    for text in texts or ():
        named = re.fullmatch(r"([\w-]+)=(.+)", text)
        if named is None and not bare:
            raise InputError(f"{option} takes NAME=WEIGHT, as in poverty=population, not '{text}'.")
        name, value = named.groups() if named else ("*", text)
        if found.setdefault(name, value) != value:
            raise InputError(f"{option} gives both '{found[name]}' and '{value}'. Name each apart.")
    return found


@reads_tables
def pack(
    read: Reader,
    path: Input,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            help="The folder or zip to write. Omit it to refresh IN.",
        ),
    ] = None,
    sources: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="PATH",
            help="Sources and block rules to attach: a CSV file, a workbook, a folder or a "
            "package. May be given more than once.",
        ),
    ] = None,
    satellite: Annotated[
        list[Path] | None,
        _beside("FILE", "A table with a column `code`, and columns such as employment."),
    ] = None,
    rate: Annotated[
        list[str] | None,
        _beside("NAME=WEIGHT", "Average a satellite by another, or by `total`, and not add it up."),
    ] = None,
    satellite_source: Annotated[
        list[str] | None,
        _beside("[NAME=]SOURCE", "The id or the title of the source of the satellites, or of one."),
    ] = None,
    formulas: Annotated[
        bool,
        typer.Option(
            "--formulas", help="Take each cell's lineage from the workbook's own formulas."
        ),
    ] = False,
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Why cells were edited, or revised.")
    ] = None,
    settings: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Settings whose waivers to copy. The nearest by default."
        ),
    ] = None,
    name: Annotated[str | None, _about("A short name. That of IN by default.")] = None,
    title: Annotated[str | None, _about("The title.")] = None,
    description: Annotated[str | None, _about("A few sentences on the table.")] = None,
    country: Annotated[str | None, _about("The country.")] = None,
    year: Annotated[
        int | None, _about("The year; also the one to take from a file of several.", metavar="YEAR")
    ] = None,
    currency: Annotated[str | None, _about("The currency, such as KES.")] = None,
    unit: Annotated[str | None, _about("The unit, such as billions.")] = None,
    licence: Annotated[
        str | None, _about("The licence, such as CC-BY-4.0.", "--licence", "--license")
    ] = None,
    citation: Annotated[str | None, _about("How to cite the table.")] = None,
    synthetic: Annotated[
        bool,
        typer.Option(
            "--synthetic", help="Mark the data as made up.", rich_help_panel="About the table"
        ),
    ] = False,
    revises: Annotated[
        Path | None,
        _release(
            "The last version, whose credit, sources and waivers are kept.", metavar="PACKAGE"
        ),
    ] = None,
    version: Annotated[str | None, _release("This version, such as 1.1.", metavar="V")] = None,
    authors: Annotated[
        list[str] | None,
        _release(
            "An organisation, or a person as `Family, Given`. Can be repeated.",
            "--author",
            "--authors",
            metavar="NAME",
        ),
    ] = None,
    publisher: Annotated[str | None, _release("Who publishes it.", metavar="NAME")] = None,
    date: Annotated[str | None, _release("The date of release.", metavar="YYYY-MM-DD")] = None,
    doi: Annotated[str | None, _release("The DOI of this version.", "--doi", metavar="DOI")] = None,
    keywords: Annotated[
        list[str] | None,
        _release("Keywords, with commas between. Can be repeated.", "--keyword", "--keywords"),
    ] = None,
    leave_out: Annotated[
        list[str] | None,
        _release(
            "Keep only the hash of a source file: its name, a glob, or its source's id. Can be "
            "repeated.",
            metavar="NAME",
        ),
    ] = None,
    restore: Annotated[
        list[Path] | None,
        _release("Put back a source file that was left out. Can be repeated.", metavar="FILE"),
    ] = None,
) -> None:
    """Make a data package that keeps a table with its sources, or refresh one after an edit."""
    from nexus_validate.api.pack import pack as make
    from nexus_validate.packages.reading import is_package

    sam = make(
        path,
        folder,
        sources=sources or (),
        satellites=satellite or (),
        rates=_by_name(rate, "--rate"),
        satellite_sources=_by_name(satellite_source, "--satellite-source", bare=True),
        reason=reason,
        formulas=formulas,
        settings=settings,
        name=name,
        title=title,
        description=description,
        country=country,
        year=year,
        currency=currency,
        unit=unit,
        licence=licence,
        citation=citation,
        synthetic=synthetic or None,
        revises=revises,
        version=version,
        authors=authors or None,
        publisher=publisher,
        date=date,
        doi=doi,
        keywords=[word for text in keywords for word in text.split(",")] if keywords else None,
        leave_out=leave_out or (),
        restore=restore or (),
        **read.options,
    )
    for finding in sam.lineage.origin.findings if not is_package(path) else ():
        tell(f"{finding.severity}: {path.name}: {finding.message}")
    _tell_packed(sam, folder or path)


def _tell_packed(sam: "SAM", place: Path) -> None:
    from nexus_validate.model.attribution import coverage
    from nexus_validate.packages.archives import names_archive
    from nexus_validate.packages.deposit import lacking
    from nexus_validate.reports.verdicts.wording import levels
    from nexus_validate.standards.detection import standard_of

    held = [counted(len(sam.lineage.sources), "source")]
    if len(sam.codes):
        size = [counted(len(sam.codes), "account"), counted(len(sam.cells), "cell")]
        held = [f"standard {standard_of(sam).name}", *size, *held]
    tell(f"Wrote {place}: {', '.join(held + ['synthetic'] * sam.metadata.synthetic)}")
    if counts := sam.lineage.steps and sam.lineage.steps[0].details.get("formulas"):
        tell(
            f"Followed {counted(counts['formulas'], 'formula')} ({counts['not_replayed']:,} not "
            f"replayed) to {counted(counts['typed'], 'typed number')} ({counts['tied']:,} with a "
            "source)"
        )
    for line in levels(coverage(sam)):
        tell(line)
    for one in sam.satellites:
        measure = f"a rate weighted by {one.weight}" if one.measure == "rate" else "a quantity"
        source = f"source {one.source}" if one.source else "no source"
        tell(f"Satellite {one.name}: {counted(len(one.values), 'account')}, {measure}, {source}")
    if sam.lineage.steps and sam.lineage.steps[-1].operation in ("edit", "revise"):
        tell(f"Last step: {sam.lineage.steps[-1].description}")
    if absent := [file.name for file in sam.lineage.files if file.content is None]:
        tell(f"Left out, with only the hash kept: {listing(absent)}")
    if names_archive(place) and (flags := lacking(sam.metadata)):
        tell(f"note: For a deposit in Dataverse or Zenodo, also give {listing(flags)}.")
