"""The one door of the public functions: what each does with its arguments before it starts."""

from __future__ import annotations

import functools
import inspect
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, get_args

from nexus_validate.api.arguments import fault, plain
from nexus_validate.formats.files.atomic import refuse_overwrite
from nexus_validate.formats.files.replacing import forcing
from nexus_validate.formats.side_tables import side_table_options
from nexus_validate.model.advice import keywords_of
from nexus_validate.model.errors import ArgumentError, NexusWarning, did_you_mean, listing

_P = ParamSpec("_P")
_R = TypeVar("_R")
_OUTPUTS = ("output", "chart")
# Text under any other name is a code, a title or a choice, even if a file has that name.
_PATH = re.compile(r"\bPath")


def door(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Make a function public.

    Each argument is held to its annotation, and None stands for its default. A flag's own spelling,
    such as `cure` for `cures`, is accepted. While it runs, `force`, `decimal` and `encoding` apply
    as on the command line, and warnings name the caller's line. No `output` may be an input.
    """

    @functools.wraps(function)
    def public(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        given = _admitted(function, args, kwargs)
        _refuse_overwriting(function, given)
        with (
            _warning_the_caller(),
            forcing(given.get("force", False)),
            side_table_options(decimal=given.get("decimal"), encoding=given.get("encoding")),
        ):
            call: Callable[..., _R] = function
            return call(**given)

    return public


@functools.cache
def keywords(function: Callable[..., Any]) -> dict[str, Any]:
    """Return the annotation of each argument, with those that `**options` stands for."""
    function = inspect.unwrap(function)
    found: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        annotation = _resolved(parameter.annotation, function.__module__)
        if parameter.kind is parameter.VAR_KEYWORD:
            for key, text in get_args(annotation)[0].__annotations__.items():
                found.setdefault(key, _resolved(text.__forward_arg__, text.__forward_module__))
        else:
            found[name] = annotation
    return found


def keyword_for(name: str, function: Callable[..., Any]) -> str | None:
    """Return the keyword of a function that a name, or a flag so spelt, stands for."""
    known = keywords(function)
    return next((one for one in (name, *keywords_of(name)) if one in known), None)


def _resolved(annotation: str, module: str) -> Any:
    # Only the type checker knows what a Series holds.
    return eval(re.sub(r"Series\[\w+\]", "Series", annotation), vars(sys.modules[module]))


def _admitted(
    function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]
) -> dict[str, Any]:
    called, known = f"{function.__name__}()", keywords(function)
    parameters = inspect.signature(function).parameters
    places = [name for name, one in parameters.items() if one.kind is one.POSITIONAL_OR_KEYWORD]
    if len(args) > len(places):
        raise ArgumentError(
            f"{called} takes only {listing(places)} by position. Give the others by name."
        )
    given = dict(zip(places, args, strict=False))
    for name, value in kwargs.items():
        if (keyword := keyword_for(name, function)) is None:
            hint = did_you_mean(name, known) or f" It takes {listing(known, len(known))}."
            raise ArgumentError(f"{called} got an unexpected keyword argument {name!r}.{hint}")
        if keyword in given:
            raise ArgumentError(f"{called} was given {keyword} twice.")
        given[keyword] = value
    needed = [name for name in parameters if name in known and _is_needed(parameters[name])]
    if lacking := [name for name in needed if name not in given]:
        raise ArgumentError(f"{called} needs {listing(lacking)}.")
    admitted = {}
    for name, value in given.items():
        wanted = fault(value := plain(value, known[name]), known[name])
        if not wanted:
            admitted[name] = value
        elif value is not None or name in needed:
            raise ArgumentError(f"In {called}, {name} must be {wanted}")
    return admitted


def _is_needed(parameter: inspect.Parameter) -> bool:
    return parameter.default is parameter.empty


def _refuse_overwriting(function: Callable[..., Any], given: Mapping[str, Any]) -> None:
    known = keywords(function)
    inputs = [
        one
        for name, value in given.items()
        if name not in _OUTPUTS and _PATH.search(str(known[name]))
        for one in (value if isinstance(value, list | tuple) else [value])
        if isinstance(one, str | Path)
    ]
    for output in filter(None, map(given.get, _OUTPUTS)):
        refuse_overwrite(output, *inputs)


@contextmanager
def _warning_the_caller() -> Iterator[None]:
    caller = sys._getframe(3)
    place, show = (caller.f_code.co_filename, caller.f_lineno), warnings.showwarning

    def shown(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
        ours = issubclass(category, NexusWarning)
        show(message, category, *(place if ours else where), **more)

    with warnings.catch_warnings():
        warnings.showwarning = shown
        yield
