"""An output folder that one run at a time may write, and whose files appear only when complete."""

import errno
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from fracdic._errors import InputError
from fracdic.io.files import flush_to_disk


class FolderBusy(InputError):
    """Another run holds the folder."""


def explain_write_error(error: OSError, folder: Path) -> InputError:
    remedy = "Close any program that has its files open, or choose another --out."
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
        remedy = "Free some space and run the same command; it goes on where it stopped."
    return InputError(f"Cannot write to {error.filename or folder}: {error.strerror or error}. {remedy}")


@contextmanager
def claimed(folder: Path, wait_s: float = 0) -> Iterator[None]:
    """Hold the folder's lock. The system frees it when a process dies, so no stale lock is ever left."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / ".fracdic.lock", timeout=wait_s):
            yield
    except Timeout:
        raise FolderBusy(f"Another fracdic run is writing to {folder}. Wait for it, or choose another --out.") from None
    except OSError as error:
        raise explain_write_error(error, folder) from error


@contextmanager
def staging(folder: Path, last: str, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files replace those in `folder` on success: `last` after all others, as the mark that
    they are complete. `outdated` names files of an earlier run to remove if this one does not make them."""
    stage = folder / ".partial"
    shutil.rmtree(stage, ignore_errors=True)
    stage.mkdir()
    try:
        yield stage
        made = sorted(stage.iterdir(), key=lambda path: path.name == last)
        for path in made:
            flush_to_disk(path)
        for name in set(outdated) - {path.name for path in made}:
            (folder / name).unlink(missing_ok=True)
        for path in made:
            path.replace(folder / path.name)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
