"""A test's frames correlated into the journal, going on from wherever it ends."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.internal import CutFinder, notched_tracker
from fracdic.io.results import Grid, Journal, StoredFields, as_picture, grey_range, pack
from fracdic.workflow._progress import Progress, counting
from fracdic.workflow.specimen._inputs import Inputs, Photographs

_WARM_UP = 5  # stored frames that are solved again on resuming, to give the tracker its memory back


def _replayed(journal: Journal) -> list[int]:
    """The stored frames that rebuild the tracker: those at which it changed its reference, and the last few."""
    frames, updates, good = set(range(len(journal))[-_WARM_UP:]), 0, 0
    for frame in range(len(journal)):
        notes = journal.packed(frame).notes
        if notes["reference_updates"] > updates:
            frames |= {0, good, frame}
        updates, good = notes["reference_updates"], good if notes["flag"] else frame
    return sorted(frames | {0})


def _solved(
    inputs: Inputs, photographs: Photographs, journal: Journal, threads: int | None
) -> Iterator[tuple[Field, Array, int]]:
    """Each missing frame's field, its picture and the count of reference updates."""
    settings, stored = inputs.description.correlation, len(journal)
    settings = replace(settings, threads=settings.threads or threads)
    tracker = notched_tracker(photographs.reference, inputs.notch, settings, photographs.mask, photographs.lens)
    finder, cut = CutFinder(*inputs.notch) if inputs.notch else None, None
    if finder:
        for field in StoredFields(journal):
            cut = moved if (moved := finder.update(field)) is not None else cut
    order = [*_replayed(journal), *range(max(stored, 1), len(photographs.frames))]
    pictures: deque[Array] = deque()
    levels = grey_range(photographs.reference)

    def images() -> Iterator[Array]:
        for image in photographs.frames.read(order):
            pictures.append(as_picture(photographs.straightened(image), levels))
            yield image

    for frame, field in zip(order, tracker.follow(images()), strict=True):
        picture = pictures.popleft()
        if frame >= stored:
            cut = finder.update(field) if finder else None
            yield field if cut is None else tracker.cut_along(cut), picture, tracker.reference_updates
        elif frame == stored - 1 and cut is not None:
            tracker.cut_along(cut)


def fill(journal: Journal, inputs: Inputs, progress: Progress, threads: int | None) -> None:
    """Add the frames that the journal lacks. Each is compressed and written while the next is solved."""
    total, photographs = len(inputs.numbers), inputs.photographs
    if len(journal) == total:
        return
    source: Iterator[tuple[Field, Array | None, int]]
    if photographs:
        source, stage, extent = (
            _solved(inputs, photographs, journal, threads),
            "Correlating",
            photographs.frames.shape[::-1],
        )
    else:
        assert inputs.imported is not None
        source, stage, extent = (
            ((field, None, 0) for field in inputs.imported.read(len(journal))),
            "Reading fields",
            (0, 0),
        )
    step = counting(progress, stage, total, len(journal))

    def save(field: Field, picture: Array | None, updates: int) -> None:
        journal.append(pack(field, picture, reference_updates=updates), Grid.of(field, extent))

    with ThreadPoolExecutor(1) as writer:
        pending: Future[None] | None = None
        for solved in source:
            if pending:
                pending.result()
            pending = writer.submit(save, *solved)
            step()
        if pending:
            pending.result()
