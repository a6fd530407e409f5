"""One specimen, from its files to its results."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from fracdic._errors import Caution, InputError
from fracdic._version import __version__
from fracdic.dic.internal import warm_up
from fracdic.fracture.internal import useful_stride
from fracdic.io.ledger import Ledger
from fracdic.io.results import FileStore, Findings, Store, StoredFields, add_findings, opened, start_results
from fracdic.io.tables import to_json, write_csv
from fracdic.workflow._earlier import make_way
from fracdic.workflow._folder import claimed, staging
from fracdic.workflow._progress import Progress, silent
from fracdic.workflow.specimen._audit import audit, audited
from fracdic.workflow.specimen._correlate import JOURNAL, fill, open_journal
from fracdic.workflow.specimen._fixtures import mark_fixtures
from fracdic.workflow.specimen._fracture import fracture_findings, load_findings
from fracdic.workflow.specimen._inputs import Inputs, open_inputs
from fracdic.workflow.specimen._results import Results
from fracdic.workflow.specimen._stored import RESULT_FILES, work_of
from fracdic.workflow.specimen._tensile import tensile_findings
from fracdic.workflow.specimen._test import Test

COMPILING = "Compiling for this CPU (first run only, about a minute)"


@contextmanager
def _fields(
    inputs: Inputs, out: Path, fingerprint: str, progress: Progress, threads: int | None
) -> Iterator[Store | None]:
    """The test's fields: those of an earlier result if they still hold, else the journal, completed."""
    if not inputs.numbers:
        yield None
        return
    with ExitStack() as stack:
        store: Store | None = None
        with suppress(InputError, KeyError):
            file = stack.enter_context(opened(out / "results.h5"))
            store = FileStore(file) if file.attrs["fields_fingerprint"] == fingerprint else None
        if store is None:
            store = journal = stack.enter_context(open_journal(inputs.test, inputs, out))
            fill(journal, inputs, progress, threads)
        mark_fixtures(inputs, store)
        yield store


def _findings(inputs: Inputs, store: Store | None, progress: Progress) -> Findings:
    if store is None:
        return load_findings(inputs)
    if inputs.description.specimen.kind == "tensile":
        return tensile_findings(inputs, StoredFields(store), progress)
    assert store.grid is not None
    stride = useful_stride(math.prod(store.grid.shape), store.grid.subset_size, abs(store.grid.step[0]))
    return fracture_findings(inputs, StoredFields(store, inputs.mm_per_pixel, stride), progress)


def write_results(
    test: Test,
    out: Path,
    progress: Progress = silent,
    threads: int | None = None,
    wait_s: float = 0,
    cautions: tuple[Caution, ...] = (),
) -> Results:
    """Analyse the test into the folder `out`. `cautions` come before those that the run finds."""
    from fracdic.report.internal import FIGURES, write_report

    inputs = open_inputs(test)
    inputs = replace(inputs, cautions=(*cautions, *inputs.cautions))
    # These are taken now, so that a file which changes during the run leaves its results out of date.
    identity = {"name": test.name, "fingerprint": test.fingerprint(), "data_id": test.data_id()}
    fingerprint = test.fields_fingerprint()
    if inputs.numbers:
        warm_up(lambda: progress(COMPILING, 0, 0))
        inputs = audited(inputs, audit(inputs))
    # The fits multiply small matrices, where BLAS threads only get in the way.
    with claimed(out, wait_s), threadpool_limits(1, "blas"):
        work = work_of(identity | {"fracdic_version": __version__})
        names = (*RESULT_FILES, *(f"{name}.png" for name in FIGURES))
        campaign = Ledger.read(out).campaign
        way = make_way(out, work, names, test.files(), leaving=campaign.places if campaign else ())
        with staging(way, "summary.json", origin=test.origin and test.origin.seen_from(out), campaign=None) as stage:
            with _fields(inputs, out, fingerprint, progress, threads) as store, ThreadPoolExecutor(1) as helper:
                writing = helper.submit(start_results, stage / "results.h5", store, fingerprint)
                found = _findings(inputs, store, progress)
                writing.result()
            found.summary.update(identity)
            if way.aside:
                found.summary["earlier_results"] = way.aside.place
            progress("Writing the report", 0, 0)
            add_findings(stage / "results.h5", found, test.description.model_dump())
            write_csv(stage / "frames.csv", found.frames)
            (stage / "summary.json").write_text(to_json(found.summary), encoding="utf-8")
            write_report(Results(stage), stage)
        (out / JOURNAL).unlink(missing_ok=True)
        return Results(out)
