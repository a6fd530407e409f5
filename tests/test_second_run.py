"""A second run goes on from what the first has kept, and gives what it would give without that."""

import json
import shutil
import zlib
from dataclasses import replace

import h5py
import numpy as np
import pandas as pd
import pytest
from helpers import SMALL, cli, codes, make_test, rewrite

import fracdic
from fracdic._records import from_record, to_record
from fracdic.fracture import Crack, FrameClock, analyse
from fracdic.fracture.fit._ring import Ring

pytestmark = pytest.mark.usefixtures("no_figures")

PRINTED = replace(
    SMALL, youngs_modulus_along_crack_mpa=1400, shear_modulus_mpa=560, distance_mm=350, yaw_deg=8, approach_mm=0.3
)


@pytest.fixture(scope="module")
def printed_once(tmp_path_factory):
    return make_test(tmp_path_factory.mktemp("printed"), PRINTED)


def run(folder, **changes):
    """The results, and whether it passed through the frames."""
    steps = []
    found = fracdic.run(
        folder / "test.toml", folder / "results", changes=changes, progress=lambda _, done, __: steps.append(done)
    )
    return found, any(steps)


def keep(folder, data):
    with h5py.File(folder / "results/results.h5", "a") as file:
        del file["kept"]
        if data is not None:
            file["kept"] = np.frombuffer(data, np.uint8)


def leaves(value):
    if isinstance(value, dict | list):
        return [leaf for item in (value.values() if isinstance(value, dict) else value) for leaf in leaves(item)]
    return [value]


@pytest.mark.parametrize(
    "changes",
    [
        {"onset": {"frame": 7}},
        {"material": {"youngs_modulus_mpa": 2300, "yield_strength_mpa": 80, "youngs_modulus_std_mpa": 50}},
    ],
    ids=["onset", "material"],
)
def test_it_is_the_same_as_a_first_run(printed_once, changes):
    first = run(printed_once)[0].summary
    assert {"depth_motion", "oblique_view", "orthotropy"} <= {one["name"] for one in first["corrections"]}
    quick, passed = run(printed_once, **changes)
    assert not passed
    keep(printed_once, None)
    anew, passed = run(printed_once, **changes)
    assert passed
    assert quick.summary["k_ic_mpa_sqrt_m"] != pytest.approx(first["k_ic_mpa_sqrt_m"], rel=0.05)
    assert quick.summary["k_ic_mpa_sqrt_m"] == pytest.approx(anew.summary["k_ic_mpa_sqrt_m"], rel=1e-5)
    # The face's standard deviations come from finite differences, which magnify rounding.
    for ours, theirs in zip(leaves(quick.summary), leaves(anew.summary), strict=True):
        assert ours == (pytest.approx(theirs, rel=5e-3, abs=1e-5) if isinstance(theirs, float) else theirs)
    for name, column in anew.frames.items():
        if column.dtype.kind == "f":
            largest = np.nanmax(np.abs(column), initial=0)
            assert quick.frames[name] == pytest.approx(column, abs=1e-4 * largest, nan_ok=True), name


@pytest.mark.parametrize(
    "changes",
    [
        {"material": {"poisson_ratio": 0.3}},
        {"material": {"yield_strength_mpa": 25}},
        {"images": {"mm_per_pixel": 0.136}},
        {"specimen": {"thickness_mm": 11}},
        {"fit": {"terms": 6}},
        {"corrections": {"preload": False}},
        {"onset": {"znssd_threshold": 0.5}},
        {"load": {"time_offset_s": 0.1}},
    ],
    ids=json.dumps,
)
def test_whatever_else_matters_is_fitted_again(own_test, changes):
    assert run(own_test, **changes)[1]


def test_so_are_stated_constants_beside_a_new_modulus_and_a_new_load_record(own_test):
    assert not run(own_test)[1]
    assert run(own_test, material={"shear_modulus_mpa": 740})[1]
    assert run(own_test, material={"shear_modulus_mpa": 740, "youngs_modulus_mpa": 2100})[1]
    assert run(own_test)[1]
    record = own_test / "load.csv"
    record.write_text("".join(record.read_text().splitlines(keepends=True)[:-1]))
    assert run(own_test)[1]


def test_an_onset_by_hand_where_none_is_found_says_which_frames_are_intact(own_test):
    assert run(own_test, images={"last": 7})[0].summary["onset_frame"] is None
    assert run(own_test, images={"last": 7}, onset={"frame": 6})[1]


def test_a_swapped_notch_is_still_put_right(own_test):
    for old, new in (("mouth_px", "end_px"), ("tip_px", "mouth_px"), ("end_px", "tip_px")):
        rewrite(own_test / "test.toml", old, new)
    (first, _), (second, passed) = run(own_test), run(own_test)
    assert not passed
    assert "notch_reversed" in codes(second.summary)
    assert second.summary == first.summary


def test_damage_to_what_is_kept_costs_only_time(own_test, results):
    with h5py.File(own_test / "results/results.h5") as file:
        whole = file["kept"][()].tobytes()
    for data in (whole[:-50], whole[:32] + zlib.compress(b'["tuple", 1]')):
        keep(own_test, data)
        found, passed = run(own_test)
        assert passed
        assert found.summary == results.summary


def test_the_command_draws_the_same_figures_in_a_second_run(own_test, tmp_path):
    first = shutil.copytree(own_test / "results", tmp_path / "first")
    cli("run", own_test / "test.toml", "--out", own_test / "results")
    assert (first / "fields.png").is_file()
    for path in first.glob("*.png"):
        assert (own_test / "results" / path.name).read_bytes() == path.read_bytes()


def test_analyse_takes_a_clock_of_any_array_like(results):
    count, scale = len(results), results.summary["mm_per_pixel"]
    mouth, tip = (tuple(scale * np.array(point)) for point in results.summary["crack_path_px"][:2])
    clock = FrameClock(times_s=pd.Series(np.arange(count) / 2), numbers=range(count))
    found = analyse(list(results.fields()), results.material, mouth, tip, clock=clock)
    assert found.onset.frame == results.summary["onset_frame"]


def test_a_record_gives_back_every_bit():
    value = {3: [Crack.between(0.1j, 1 / 3), Ring(np.float64(0.1), 2, np.inf)], "a": (None, np.eye(2, 3, dtype="c8").T)}
    assert repr(from_record(to_record(value))) == repr(value)


@pytest.mark.parametrize(
    "tagged",
    [
        ["record", "subprocess", "Popen", {"args": "none"}],
        ["record", "fracdic._processes", "python_process", {"code": ""}],
        ["record", "fracdic._records", "Any", {}],
        ["array", "O", None, "AAAAAAAAAAA="],
        {"a": 1},
    ],
)
def test_a_record_makes_nothing_but_data(tagged):
    with pytest.raises(ValueError, match=r"damaged|OBJECT"):
        from_record(json.dumps(tagged).encode())
