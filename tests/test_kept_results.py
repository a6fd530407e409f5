"""Nothing that a user has is lost, and every stop says the way on."""

import shutil
from pathlib import Path

import cv2
import numpy as np
import pytest
from helpers import cli, rewrite

import fracdic

pytestmark = pytest.mark.usefixtures("no_figures")


def kept(out):
    return sorted((out / "earlier").glob("*"))


def test_the_same_specimen_replaces_its_own_results(own_test):
    assert cli("run", own_test, "--out", own_test / "results", "--onset", 8).status == 0
    assert kept(own_test / "results") == []


@pytest.mark.parametrize("other", ["name", "images"])
def test_another_specimen_moves_them_aside(own_test, results, other):
    if other == "name":
        rewrite(own_test / "test.toml", '"simulated"', '"second"')
    else:
        max((own_test / "frames").iterdir()).unlink()
    done = cli("run", own_test, "--out", own_test / "results")
    (place,) = kept(own_test / "results")
    assert str(place) in done.out
    assert fracdic.open_results(place).summary == results.summary
    assert (place / "report.html").is_file()


def test_a_batch_and_a_single_test_keep_each_other(own_test, tmp_path):
    out = shutil.copytree(own_test / "results", tmp_path / "out")
    shutil.copytree(own_test / "results", out / "test")
    assert [warning["code"] for warning in fracdic.batch(own_test, out).warnings] == ["earlier_results"]
    assert fracdic.batch(own_test, out).warnings == []
    assert (kept(out)[0] / "results.h5").is_file()
    place = out / fracdic.run(own_test, out).summary["earlier_results"]
    assert {"batch.csv", "report.html", "test"} <= {path.name for path in place.iterdir()}
    assert not (out / "batch.csv").exists()


def test_a_file_that_excel_holds_stops_the_run_before_any_change(own_test, monkeypatch):
    out, opening = own_test / "results", Path.open
    before = {path.name: path.stat().st_mtime_ns for path in out.glob("[a-z]*")}

    def as_on_windows(path, mode="r", *more, **options):
        if path == out / "frames.csv" and mode != "r":
            raise PermissionError(13, "Permission denied", str(path))
        return opening(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", as_on_windows)
    done = cli("run", own_test, "--out", out)
    assert done.status == 2
    assert "frames.csv is open in another program, such as Excel" in done.err
    assert before == {path.name: path.stat().st_mtime_ns for path in out.glob("[a-z]*")}


@pytest.mark.parametrize(
    "exhaust", [lambda: np.empty(2**58, np.uint8), lambda: cv2.resize(np.zeros((2, 2)), (2**28, 2**28))]
)
@pytest.mark.parametrize("command", ["run", "batch"])
def test_running_out_of_memory(own_test, monkeypatch, exhaust, command):
    monkeypatch.setattr("fracdic.workflow.specimen._run.fill", lambda *_: exhaust())
    done = cli(command, own_test, "--out", own_test / "out")
    assert done.status != 0
    assert "not enough memory" in done.out + done.err
