"""An output folder that one run at a time may write, and whose files appear only when complete."""

import errno
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from fracdic._errors import NO_MEMORY, InputError
from fracdic.io.files import flush_to_disk
from fracdic.workflow._earlier import Aside


class FolderBusy(InputError):
    """Another run holds the folder."""


def explain_write_error(error: OSError, folder: Path) -> InputError:
    remedy = (
        "Close any program that has its files open, such as Excel, and run the same command; or choose another --out."
    )
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
        remedy = "Free some space and run the same command; it goes on where it stopped."
    elif error.errno == errno.ENOMEM:
        return InputError(NO_MEMORY)
    place = error.filename2 or error.filename or folder
    return InputError(f"Cannot write to {place}: {error.strerror or error}. {remedy}")


def refuse_if_locked(folder: Path, names: Iterable[str]) -> None:
    """On Windows a file that Excel has open can be neither replaced nor moved. Find that out before any is."""
    for path in (folder / name for name in names):
        try:
            if path.is_file():
                path.open("r+b").close()
        except PermissionError:
            raise InputError(
                f"{path} is open in another program, such as Excel, or is read-only. Close it and run the same "
                "command, or choose another --out. Nothing was changed."
            ) from None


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
def staging(folder: Path, last: str, outdated: Collection[str] = (), aside: Aside | None = None) -> Iterator[Path]:
    """A scratch folder whose files replace those in `folder` on success: `last` after all others, as the mark that
    they are complete. `outdated` names files of an earlier run to remove if this one does not make them, and
    `aside` those to keep."""
    touched = [*outdated, *(aside.names if aside else ())]
    refuse_if_locked(folder, touched)
    stage = folder / ".partial"
    shutil.rmtree(stage, ignore_errors=True)
    stage.mkdir()
    try:
        yield stage
        made = sorted(stage.iterdir(), key=lambda path: path.name == last)
        for path in made:
            flush_to_disk(path)
        refuse_if_locked(folder, [*touched, *(path.name for path in made)])
        if aside:
            aside.move()
        for name in set(outdated) - {path.name for path in made}:
            (folder / name).unlink(missing_ok=True)
        for path in made:
            path.replace(folder / path.name)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
