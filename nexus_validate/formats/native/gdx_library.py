"""Loading GAMS's GDX library."""

from __future__ import annotations

from typing import Any

import gamspy_base
from gams.core import gdx

from .refusal import RefusalError


def library() -> Any:
    """Return a handle on the library that `gamspy-base` carries."""
    handle = gdx.new_gdxHandle_tp()
    loaded, why = gdx.gdxCreateD(handle, gamspy_base.directory, gdx.GMS_SSSIZE)
    if not loaded:
        raise RefusalError(f"needs GAMS's GDX library, which did not load: {why}")
    return handle
