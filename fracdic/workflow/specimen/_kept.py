"""What results.h5 keeps for the next run of the same test, beside the fields. Nothing is lost without it."""

import zlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import fracdic
from fracdic._errors import Caution
from fracdic._records import from_record, to_record
from fracdic.fracture.internal import Observed
from fracdic.io.files import stamp
from fracdic.io.results import read_kept
from fracdic.workflow.specimen._inputs import Inputs, digest


@dataclass(frozen=True)
class Kept:
    """The cautions of the sequence's audit, and what the analysis has observed of a crack."""

    audit: tuple[Caution, ...]
    observed: Observed | None = None


@cache
def _code() -> str:
    return digest([stamp(path) for path in sorted(Path(fracdic.__file__).parent.rglob("*.py"))])


def _key(inputs: Inputs, fingerprint: str) -> bytes:
    """It is of use only with the same fields, on the same scale, to the very same code. A notch adds to the audit."""
    return digest([fingerprint, inputs.mm_per_pixel, inputs.notch is None, _code()]).encode()


def packed(kept: Kept, inputs: Inputs, fingerprint: str) -> bytes:
    return _key(inputs, fingerprint) + zlib.compress(to_record(kept), 1)


def kept_in(results: Path, inputs: Inputs, fingerprint: str) -> Kept | None:
    with suppress(OSError, ValueError, zlib.error):
        data, key = read_kept(results), _key(inputs, fingerprint)
        if data.startswith(key) and isinstance(kept := from_record(zlib.decompress(data[len(key) :])), Kept):
            return kept
    return None
