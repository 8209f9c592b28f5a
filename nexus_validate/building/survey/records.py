"""A survey's file, CSV or Stata, whose variables are read as amounts or as classes."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.building.survey.settings import Flag, SurveySettings
from nexus_validate.formats.files.detect import decode, file_bytes
from nexus_validate.model.errors import InputError, NexusWarning, did_you_mean, listing
from nexus_validate.model.wording import amount, counted

# How Stata, R, SPSS and pandas write a missing value to CSV.
_MISSING = r"|\.[a-z]?|na|nan|n/a|#null!"


def canonical(values: Iterable[object]) -> list[str]:
    """Spell values so that 2, `2.0` and `02` are one code, and so are `Urban` and `urban`."""
    texts = pd.Series([str(value) for value in values], dtype="str").str.strip().str.casefold()
    return texts.str.replace(r"^0*(\d+)(?:\.0*)?$", r"\1", regex=True).tolist()


class Records:
    """The records of one file, indexed by their line, or in Stata by their number."""

    def __init__(
        self, path: Path, settings: SurveySettings, frame: pd.DataFrame | None = None
    ) -> None:
        self.file, self._settings = path.name, settings
        content = file_bytes(path) if frame is None else frame.to_csv(index=False).encode()
        self._stata = content if path.suffix.lower() == ".dta" else None
        if self._stata is None:
            self._frame = _read_csv(
                content, self.file, settings.encoding if frame is None else "utf-8"
            )
        else:
            self._frame = _read_stata(content, self.file)
        if self._frame.empty:
            raise InputError(f"{self.file} has no records.")
        self.index = self._frame.index
        self.blanks: dict[str, int] = {}
        self._numbers: dict[str, pd.Series[float]] = {}

    @property
    def variables(self) -> list[str]:
        """The names of the variables."""
        return list(self._frame.columns)

    def where(self, wrong: pd.Series[bool]) -> str:
        """Name the first of some records, and count the others."""
        lines = wrong.index[wrong]
        more = f" (and {len(lines) - 1:,} more)" if len(lines) > 1 else ""
        return f"{self.file}, {'record' if self._stata else 'line'} {lines[0]}{more}"

    def names(self, patterns: Iterable[str]) -> list[str]:
        """Return the variables that are named, in which `*` stands for any text."""
        found: list[str] = []
        for pattern in patterns:
            matches = [v for v in self.variables if v == pattern or fnmatchcase(v, pattern)]
            if not matches:
                raise self._unknown(pattern)
            found += matches
        return list(dict.fromkeys(found))

    def texts(self, name: str) -> pd.Series[str]:
        """Return a variable as it is written, with "" where it is missing."""
        if name not in self._frame:
            raise self._unknown(name)
        numbers, values = pd.factorize(self._frame[name], use_na_sentinel=False)
        texts = pd.Series([_text(value) for value in values], dtype="str")
        absent = texts.str.casefold().str.fullmatch(_MISSING).to_numpy(dtype=bool)
        absent = absent | np.isin(canonical(texts), canonical(self._settings.missing))
        return pd.Series(texts.mask(absent, "").to_numpy()[numbers], self.index, dtype="str")

    def numbers(self, name: str) -> pd.Series[float]:
        """Return a variable of numbers, with NaN where it is missing. None may be infinite."""
        if name not in self._numbers:
            texts = self.texts(name)
            has_comma = self._settings.decimal == "comma" and not self._stata
            plain = texts.str.replace(".", " . ").str.replace(",", ".") if has_comma else texts
            values = pd.to_numeric(plain, errors="coerce").astype(float)
            if (wrong := (texts != "") & ~np.isfinite(values)).any():
                raise InputError(
                    f"{self.where(wrong)}: {name} is '{texts[wrong].iloc[0]}', which is not a "
                    "number. If it means a missing value, list it under 'missing'. For decimal "
                    'commas, set decimal = "comma".'
                )
            self._numbers[name] = values
        return self._numbers[name]

    def positive(self, name: str, *, or_zero: bool = False) -> pd.Series[float]:
        """Return a variable such as a weight, which cannot be negative."""
        values = self.numbers(name)
        if (wrong := (values < 0) | ((values == 0) & (not or_zero))).any():
            raise InputError(
                f"{self.where(wrong)}: {name} is {amount(values[wrong].iloc[0])}, and must be "
                f"{'0 or more' if or_zero else 'above 0'}. If that means a missing value, list it "
                "under 'missing'."
            )
        return values

    def total(self, patterns: Iterable[str], *, signed: bool = False) -> pd.Series[float]:
        """Add up amounts, each times its factor. A missing amount counts as 0."""
        found = pd.Series(0.0, self.index)
        for name in self.names(patterns):
            values = self.numbers(name) if signed else self.positive(name, or_zero=True)
            if values.isna().any():
                self.blanks[name] = int(values.isna().sum())
            found += values.fillna(0) * self._factor(name)
        return found

    def described(self, patterns: Iterable[str]) -> str:
        """Return the sum that `total` works out, as text."""
        return " + ".join(
            name if self._factor(name) == 1 else f"{self._factor(name):g} x {name}"
            for name in self.names(patterns)
        )

    def classes(
        self, name: str, values: Mapping[str, Sequence[str]], *, other: str | None = None
    ) -> pd.Series[str]:
        """Return each record's class, by a variable's value or its Stata label. Missing is "".

        A value that no class lists is an error, unless there is an `other` class.
        """
        class_of: dict[str, str] = {}
        for key, listed in values.items():
            for value in canonical(listed):
                if class_of.setdefault(value, key) != key:
                    raise InputError(
                        f"The value {value} of {name} is listed for both {class_of[value]} and "
                        f"{key}."
                    )
        texts = self.texts(name)
        distinct = texts.unique().tolist()
        labels = self._labels(name, texts) if not class_of.keys() <= {*canonical(distinct)} else {}
        named = canonical(labels.get(text, text) for text in distinct)
        found = {
            text: class_of.get(code, class_of.get(label, other)) if text else ""
            for text, code, label in zip(distinct, canonical(distinct), named, strict=True)
        }
        if unknown := [text for text in distinct if found[text] is None]:
            shown = (f"{text} ({labels[text]})" if text in labels else text for text in unknown)
            raise InputError(
                f"{self.where(texts.isin(unknown))}: the settings do not list the value "
                f"{listing(shown, 20)} of {name}."
            )
        return texts.map(found).astype("str")

    def flagged(self, flag: Flag) -> pd.Series[bool]:
        """Return the records whose variable has a value that means yes."""
        found = self.classes(flag.variable, {"yes": flag.yes}, other="no") == "yes"
        if not found.any():
            message = f"In {self.file}, {flag.variable} is never {listing(flag.yes)}."
            warnings.warn(message, NexusWarning, stacklevel=2)
        return found

    def complete(self, lacking: Mapping[str, pd.Series[bool]]) -> pd.Series[bool]:
        """Return the records that lack nothing. Any other is an error, unless they are skipped."""
        kept = pd.Series(True, self.index)
        for what, wrong in lacking.items():
            if not wrong.any():
                continue
            if not self._settings.skip_incomplete:
                raise InputError(
                    f"{self.where(wrong)}: {what} is missing. To leave such records out, set "
                    "skip-incomplete = true."
                )
            left = counted(int(wrong.sum()), "record")
            message = f"Left out of {self.file}, since {what} is missing: {left}."
            warnings.warn(message, NexusWarning, stacklevel=2)
            kept &= ~wrong
        return kept

    def _factor(self, name: str) -> float:
        factors = self._settings.multiply
        return factors.get(name, next((f for p, f in factors.items() if fnmatchcase(name, p)), 1))

    def _unknown(self, name: str) -> InputError:
        hint = did_you_mean(name, self.variables) or f" It has {listing(self.variables, 12)}."
        return InputError(f"{self.file} has no variable '{name}'.{hint}")

    def _labels(self, name: str, texts: pd.Series[str]) -> dict[str, str]:
        if self._stata is None:
            return {}
        try:
            labelled = _stata_frame(self._stata, columns=[name], convert_categoricals=True)
        except ValueError:
            # pandas refuses two values with one label. Their numbers can still be used.
            return {}
        pairs = zip(texts, map(_text, labelled[name]), strict=True)
        return {text: label for text, label in pairs if text and label != text}


def _text(value: object) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(int(value) if float(value).is_integer() else value)
    return str(value).strip()


def _stata_frame(
    content: bytes, *, convert_categoricals: bool, columns: list[str] | None = None
) -> pd.DataFrame:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UnicodeWarning)
        return pd.read_stata(
            io.BytesIO(content),
            convert_dates=False,
            convert_categoricals=convert_categoricals,
            columns=columns,
        )


def _read_stata(content: bytes, file: str) -> pd.DataFrame:
    try:
        frame = _stata_frame(content, convert_categoricals=False)
    # pandas has no error of its own for a damaged file, and raises whatever it runs into.
    except Exception as error:
        raise InputError(
            f"{file} is damaged, or is not a Stata file. Save it again from Stata, or as CSV."
        ) from error
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))


def _read_csv(content: bytes, file: str, encoding: str | None) -> pd.DataFrame:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"$FL", b"<stata_dta>")):
        raise InputError(f"{file} is not text. A survey is a CSV file, or a Stata file named .dta.")
    text = decode(content, file, encoding)[0]
    # Excel's hint of the separator is blanked, so that the lines keep their numbers.
    text = re.sub(r"\Asep=.", "", text)
    first = text.lstrip().partition("\n")[0]
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=max(",;\t|", key=first.count), strict=True
    )
    try:
        lines = dict((reader.line_num, fields) for fields in reader if "".join(fields).strip())  # noqa: C402
    except csv.Error as error:
        raise InputError(
            f"{file}, line {reader.line_num}: it is not valid CSV ({error})."
        ) from error
    header = pd.Index([name.strip() for name in lines.pop(min(lines))] if lines else [])
    if (twice := header[header.duplicated() & (header != "")]).size:
        raise InputError(f"{file} has two variables called {twice[0]}.")
    for line, fields in lines.items():
        if len(fields) != len(header):
            raise InputError(
                f"{file}, line {line} has {counted(len(fields), 'field')}, and the header has "
                f"{len(header)}."
            )
    frame = pd.DataFrame(list(lines.values()), list(lines), header, dtype=object)
    return frame.loc[:, header != ""]
