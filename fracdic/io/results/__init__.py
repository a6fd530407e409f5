"""results.h5, and the journal that keeps the frames of a stopped run."""

from fracdic.io.results._journal import Journal
from fracdic.io.results._packing import Grid, as_picture, grey_range, pack
from fracdic.io.results._results import QUANTITIES, StoredResults, TracedCrack
from fracdic.io.results._store import (
    FORMAT_VERSION,
    FileStore,
    Findings,
    Store,
    StoredFields,
    add_findings,
    opened,
    start_results,
)

__all__ = [
    "FORMAT_VERSION",
    "QUANTITIES",
    "FileStore",
    "Findings",
    "Grid",
    "Journal",
    "Store",
    "StoredFields",
    "StoredResults",
    "TracedCrack",
    "add_findings",
    "as_picture",
    "grey_range",
    "opened",
    "pack",
    "start_results",
]
