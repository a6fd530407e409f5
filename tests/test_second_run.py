"""A second run goes on from the fields that the first has kept, and gives what a first run would."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, rewrite

import fracdic
from fracdic.fracture import FrameClock, analyse

pytestmark = pytest.mark.usefixtures("no_figures")


def run(folder, out="results", **changes):
    """The results, and whether it correlated the frames."""
    stages = set()
    found = fracdic.run(folder / "test.toml", folder / out, changes=changes, progress=lambda name, *_: stages.add(name))
    return found, "Correlating" in stages


def test_it_is_the_same_as_a_first_run(own_test):
    changes = {"onset": {"frame": 7}, "material": {"youngs_modulus_mpa": 2300}}
    second, correlated = run(own_test, **changes)
    assert not correlated
    first, correlated = run(own_test, "anew", **changes)
    assert correlated
    assert second.summary == first.summary


def test_a_swapped_notch_is_still_put_right(own_test):
    for old, new in (("mouth_px", "end_px"), ("tip_px", "mouth_px"), ("end_px", "tip_px")):
        rewrite(own_test / "test.toml", old, new)
    first, _ = run(own_test)
    second, correlated = run(own_test)
    assert not correlated
    assert "notch_reversed" in codes(second.summary)
    assert second.summary == first.summary


def test_analyse_takes_a_clock_of_any_array_like(results):
    count, scale = len(results), results.summary["mm_per_pixel"]
    mouth, tip = (tuple(scale * np.array(point)) for point in results.summary["crack_path_px"][:2])
    clock = FrameClock(times_s=pd.Series(np.arange(count) / 2), numbers=range(count))
    found = analyse(list(results.fields()), results.material, mouth, tip, clock=clock)
    assert found.onset.frame == results.summary["onset_frame"]
