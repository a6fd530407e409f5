"""Readers that are installed only on request, because of their size or their licence."""

import importlib
from pathlib import Path
from typing import Any

from fracdic._errors import InputError


def optional(module: str, path: Path, otherwise: str) -> Any:
    """A module of the extra `formats`. `otherwise` says what the user can do without it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{path} needs a reader that is not installed. Install fracdic with its extra, as in "
            f'pip install ".[formats]"; or {otherwise}.'
        ) from None
