"""`fracdic watch` and the app's live view, on a folder that fills."""

import os
import shutil
import sys
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from helpers import SMALL, cli, codes, make_test, rewrite, start, truth_of, wait_until
from PIL import Image
from scipy import ndimage

import fracdic
from fracdic.io.settings import edit_toml
from fracdic.workflow.internal import Test as Described
from fracdic.workflow.internal import outdated
from fracdic.workflow.live import arrived_record, read_glance, watch
from fracdic.workflow.live._lookout import Lookout
from fracdic.workflow.specimen._inputs import open_inputs

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture
def camera(small_test, tmp_path):
    """A test's folder before its first frame, and the frames that are to come."""
    (tmp_path / "test/frames").mkdir(parents=True)
    shutil.copy(small_test / "test.toml", tmp_path / "test")
    return tmp_path / "test", sorted((small_test / "frames").iterdir())


def has_seen(out, frame):
    return (glance := read_glance(out)) and frame in glance.frames and glance


@pytest.mark.skipif(sys.platform == "win32", reason="a kill there leaves the lock for a moment")
def test_half_written_files_and_a_kill_give_the_result_of_a_run(camera, small_test, results, tmp_path):
    (test, frames), out = camera, tmp_path / "out"
    command = "watch", test / "test.toml", "--out", out, "--stop-at", 3, "--until-idle"

    def deliver(number):
        data, path = frames[number].read_bytes(), test / "frames" / frames[number].name
        path.write_bytes(data[: len(data) // 2])
        if number in (3, 9):  # the camera stalls for longer than a file needs to settle
            time.sleep(0.6)
            assert not has_seen(out, number)
        path.write_bytes(data)

    with start(*command, 600) as first:
        try:
            wait_until(lambda: read_glance(out))
            deliver(0)
            for number in range(1, 7):
                deliver(number)
                glance = wait_until(lambda number=number: has_seen(out, number))
            assert (out / "live.jpg").read_bytes().startswith(b"\xff\xd8")
        finally:
            first.kill()
    truth = truth_of(small_test)["frames"]
    assert glance.k[6] == pytest.approx(truth[6]["k_i_mpa_sqrt_m"], rel=0.03)
    assert not glance.notices

    def camera_goes_on():
        for number in range(7, len(frames)):
            deliver(number)
            seen.append(wait_until(lambda number=number: has_seen(out, number)))
        shutil.copy(small_test / "load.csv", test)

    seen, feeder = [], threading.Thread(target=camera_goes_on)
    feeder.start()
    said = cli(*command, 2).out
    feeder.join()
    assert [bool(glance.notices) for glance in seen] == [frame["crack_extension_mm"] > 0 for frame in truth[7:]]
    assert seen[-1].extension_mm[-1] == pytest.approx(truth[-1]["crack_extension_mm"], abs=0.5)
    assert said.index("The crack has started, in frame 9.") < said.index("Stop the test now.")
    assert "Correlating" not in said  # every frame was stored as it came
    found = fracdic.open_results(out)
    assert found.summary["onset_frame"] == results.summary["onset_frame"]
    for key in ("k_ic_mpa_sqrt_m", "k_from_load_mpa_sqrt_m"):
        assert found.summary[key] == pytest.approx(results.summary[key], rel=1e-3)
    assert np.nanpercentile(np.abs(found.field(-1, "px").u - results.field(-1, "px").u), 99) < 0.005
    assert {path.name for path in test.rglob("*")} == {"frames", "test.toml", "load.csv", *(f.name for f in frames)}
    assert not (out / "live.jpg").exists()


def test_a_burst_shows_the_newest_and_a_replaced_frame_is_taken_anew(camera, results, tmp_path):
    (test, frames), seen = camera, []
    for frame in frames[:4]:
        shutil.copy(frame, test / "frames")
    shutil.copy(frames[1], test / "frames" / frames[2].name)

    def show(glance):
        seen.append(glance.frames[-1:])
        if glance.frames == [0, 1, 2, 3] and seen.count([3]) == 1:
            shutil.copyfile(frames[2], test / "frames" / frames[2].name)
        elif glance.frames == [0, 1, 2, 3]:
            for frame in frames[4:]:
                shutil.copy(frame, test / "frames")

    found = watch(Described.read(test), tmp_path / "out", 1, None, show)
    assert seen[-1] == [11]
    assert [7] not in seen
    assert "load_absent" in codes(found.summary)
    assert found.summary["onset_frame"] == results.summary["onset_frame"]
    assert all(np.array_equal(found.field(n).u, results.field(n).u, equal_nan=True) for n in (2, 7, 11))


def test_live_k_of_a_print_that_comes_closer(tmp_path):
    """There are more frames than the fit keeps."""
    printed = replace(SMALL, frames=36, youngs_modulus_along_crack_mpa=1400, shear_modulus_mpa=560)
    folder = make_test(tmp_path, replace(printed, size_px=(380, 340), distance_mm=200, approach_mm=0.4))
    inputs = open_inputs(Described.read(folder))
    lookout = Lookout(inputs, None)
    for frame in range(1, 32):
        lookout.look_at(inputs.photographs.frames, frame)
    true = [frame["k_i_mpa_sqrt_m"] for frame in truth_of(folder)["frames"]]
    assert lookout.glance.k[:3] == [None] * 3
    assert lookout.glance.k[9:] == pytest.approx(true[9:32], rel=0.03)


def test_a_load_record_that_comes_is_taken(own_test, small_test):
    rewrite(own_test / "test.toml", "youngs_modulus_mpa = 2000", "youngs_modulus_mpa = 3000")  # as a data sheet has it
    rewrite(own_test / "test.toml", '[load]\nfile = "load.csv"', "")
    (own_test / "load.csv").unlink()

    def show(glance):
        shutil.copy(small_test / "load.csv", own_test / "Specimen 1.csv")

    found = watch(Described.read(own_test), own_test / "results", 0, None, show)
    assert found.summary["k_ic_mpa_sqrt_m"] == pytest.approx(2.0, rel=0.03)
    assert "load_found" in codes(found.summary)
    assert outdated(own_test / "results") is None


def test_the_last_specimens_record_is_not_taken(own_test):
    earlier = (own_test / "load.csv").rename(own_test / "Specimen 1.csv")
    os.utime(earlier, (1e9, 1e9))
    assert arrived_record(Described.read(own_test)) is None
    shutil.copy(earlier, own_test / "Specimen 2.csv")
    assert arrived_record(Described.read(own_test)) == "Specimen 2.csv"
    shutil.copy(earlier, own_test / "Specimen 3.csv")
    assert arrived_record(Described.read(own_test)) is None


def test_before_loading_it_says_what_to_change(camera, tmp_path):
    (test, frames), rng, seen = camera, np.random.default_rng(0), []
    sharp = np.asarray(Image.open(frames[0]), float)
    for number, image in enumerate((sharp, sharp, ndimage.gaussian_filter(sharp, 3), 0.2 * sharp, 0.2 * sharp)):
        noisy = (image + rng.normal(0, 1.5, image.shape)).round().clip(0, 255)
        Image.fromarray(noisy.astype(np.uint8)).save(test / f"frames/img_{number}.png")

    def show(glance):
        seen.append(replace(glance))
        if len(glance.frames) == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        watch(Described.read(test), tmp_path / "out", 60, None, show)
    _, good, blurred, _, dark = seen
    assert (good.advice, good.state) == ([], "Frame 1: no load shows yet")
    assert "Focus again" in blurred.advice[0]
    assert [advice[:19] for advice in dark.advice] == ["The picture is dark"]
    fine, coarse = (float(one.quality["Precision"].split("±")[1].split()[0]) for one in (good, dark))
    assert 2 * fine < coarse < 0.1


def test_what_cannot_be_followed_is_refused(camera, tmp_path):
    test, frames = camera
    assert "matches no images" in cli("watch", test, "--out", tmp_path / "out", "--until-idle", 0).err
    for frame in frames[:2]:
        shutil.copy(frame, test / "frames")
    assert "the camera's folder" in cli("watch", test, "--out", test / "frames").err
    assert len(list((test / "frames").iterdir())) == 2
    (test / "live.jpg").write_text("mine")
    assert "did not write" in cli("watch", test, "--out", test).err
    assert (test / "live.jpg").read_text() == "mine"


def test_the_live_view(camera, small_test, page):
    from in_browser import click, expect, fill, nothing_lies_below_the_fold, running, stored

    test, frames = camera
    rewrite(test / "test.toml", "youngs_modulus_mpa = 2000", "youngs_modulus_mpa = 3000")  # as a data sheet has it
    edit_toml(test / "test.toml", {"load.file": None, "load.time_offset_s": None})
    for frame in frames[:2]:
        shutil.copy(frames[0], test / "frames" / frame.name)
    with running(test) as (address, _):
        page.goto(address)
        click(page, "Live", "tab")
        fill(page, "Extension to stop at (mm)", 3)
        click(page, "Start watching")
        expect(page.locator(".quality")).to_contain_text("Precision")
        nothing_lies_below_the_fold(page)
        for number, frame in enumerate(frames[1:], 1):
            shutil.copy(frame, test / "frames")
            expect(page.locator(".state")).to_contain_text(f"Frame {number}: K ≈" if number > 3 else "Frame")
        expect(page.locator(".notice")).to_have_text(
            ["The crack has started, in frame 9.", "The crack has grown by 3 mm. Stop the test now."]
        )
        wait_until(lambda: page.locator(".live").evaluate("picture => picture.naturalWidth"))
        nothing_lies_below_the_fold(page)
        for tab in ("Set up", "Results", "Campaign", "Assessment", "Live"):
            click(page, tab, "tab")
            expect(page.get_by_role("button", name="The test is over")).to_have_count(int(tab == "Live"))
            expect(page.locator(".notice").first).to_be_in_viewport()
        shutil.copy(small_test / "load.csv", test / "Specimen 1.csv")
        click(page, "The test is over: analyse it")
        expect(page.locator("#verdict")).to_be_visible()
        assert fracdic.open_results(test / "results").summary["k_ic_mpa_sqrt_m"] == pytest.approx(2.0, rel=0.03)

        summary = test / "results/summary.json"
        written = summary.stat().st_mtime_ns
        edit_toml(test / "test.toml", {"load.file": None})
        click(page, "Run again")
        click(page, "Run with it")
        wait_until(lambda: stored(test).get("load") == {"file": "Specimen 1.csv"})
        wait_until(lambda: summary.exists() and summary.stat().st_mtime_ns > written)  # or its worker dies starting
    assert not page.errors
