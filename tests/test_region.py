"""The automatic region keeps what correlates, and leaves out what lies behind the specimen."""

import numpy as np
import pytest
from helpers import INPUTS, Speckle
from scipy import ndimage

from fracdic.dic import correlate, speckled_area
from fracdic.io import read_image


@pytest.mark.parametrize(("name", "points"), [("coarse", 1360), ("sparse", 1400)])
def test_dots_with_wide_gaps(name, points):
    field = correlate(*(read_image(INPUTS / f"{name}_dots_{frame}.png") for frame in (0, 1)), step=5)
    assert field.valid.sum() >= points
    assert np.nanpercentile(np.hypot(field.u - 2.3, field.v + 1.4), 99) < 0.25
    assert (np.nanmedian(field.u), np.nanmedian(field.v)) == pytest.approx((2.3, -1.4), abs=0.01)


def test_speckle_in_a_shadow_is_kept_and_a_blurred_background_is_not():
    rng, light = np.random.default_rng(0), np.interp(np.arange(400), (180, 280), (1, 0.18))
    image = Speckle(400).image() * light
    cloud = ndimage.gaussian_filter(rng.normal(size=(80, 400)), 7)
    image[:80] = 50 + 10 * cloud / cloud.std()
    mask = speckled_area(image + rng.normal(0, 0.7, image.shape))
    assert mask[90:].mean() > 0.97
    assert mask[:72].mean() < 0.01


def test_a_grip_is_left_out(shared):
    mask = speckled_area(read_image(shared / "public/real_crack/img_0000.png"))
    assert not mask[:540, :200].any()
    assert mask[700:, 40:240].mean() < 0.1
    assert mask[20:1170, 280:].all()
