"""A crack that turns. Its true energy release rate is the change of the sheet's energy."""

import numpy as np
import pytest
from sheet import Sheet, turned_stiffness

from fracdic.fracture import Material, analyse
from fracdic.fracture._table import at_kink

PLASTIC = Material(2000, 0.35)
SLOPE = np.tan(np.radians(30))


def height(x):
    return SLOPE * np.clip(x, 0, 10)


def test_the_path_and_k_of_a_crack_that_kinks_by_30_degrees():
    sheet = Sheet(turned_stiffness(2000, 0.35, 2000, 2000 / 2.7), -16, 16, 16, lambda x, y: y > 14, height)
    grid, tips = np.arange(-15.9, 16, 0.2) + 1j * np.arange(-7.9, 12, 0.2)[:, None], np.arange(1.0, 7)
    found = analyse(list(sheet.fields(grid, 60, tips)), PLASTIC, (-16, 0), (0, 0))
    assert found.onset.frame == 6
    assert found.frames["crack_extension_mm"][6:] == pytest.approx(np.hypot(1, SLOPE) * tips, abs=0.25)
    assert abs(found.path.tip - complex(6, height(6))) < 0.25
    k = np.hypot(found.frames["k_i_mpa_sqrt_m"][-1], found.frames["k_ii_mpa_sqrt_m"][-1])
    assert k == pytest.approx(60 * PLASTIC.k_from_j(sheet.release_rate(6)), rel=0.03)


def test_a_kink_in_pure_mode_ii_has_no_shear_at_70_5_degrees():
    """Erdogan and Sih (1963): the greatest hoop stress lies there, and is that of K_I = 2/√3 · K_II."""
    assert at_kink(0, 1, -np.arccos(1 / 3)) == pytest.approx((2 / np.sqrt(3), 0))
