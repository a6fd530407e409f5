"""A testing machine's record."""

from dataclasses import dataclass

from fracdic._types import Array


@dataclass(frozen=True)
class LoadRecord:
    """Force and travel, both growing under load. Time or displacement is None if the record has none.

    `source` says which columns were taken and what was done to them. `mouth_opening_mm` is a clip gauge's.
    """

    time_s: Array | None
    force_n: Array
    displacement_mm: Array | None
    source: str = ""
    mouth_opening_mm: Array | None = None
