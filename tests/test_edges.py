"""The specimen's edges in the first picture."""

import numpy as np
import pytest
from helpers import Speckle

from fracdic.dic.internal import find_edge

SPECKLE = Speckle(540)
MOUTH = 270 + 60j
SLANT = 0.03
ERROR_PX = 0.03 * 25  # what docs/corrections.md gives for an edge, with a subset of 25 px


def edge_found(rise):
    """`rise` gives how far the edge lies from its tangent at the mouth, by the distance along it."""
    from_mouth = SPECKLE.z - MOUTH
    inside = from_mouth.imag - SLANT * from_mouth.real - rise(from_mouth.real)
    image = 20 + (SPECKLE.image() - 20) * np.clip(inside + 0.5, 0, 1)
    return find_edge(image.astype(np.float32), MOUTH + 4j, 1j, reach=12)


@pytest.mark.parametrize("bow_px", [0, 8, -8], ids=["straight", "barrel", "pincushion"])
def test_an_edge_is_found_though_a_lens_bows_it(bow_px):
    edge = edge_found(lambda along: bow_px * (along / 240) ** 2)
    assert abs(edge.point - MOUTH) < ERROR_PX
    assert np.angle(edge.inward / 1j) == pytest.approx(SLANT, abs=0.003)


def test_a_round_or_a_wavy_outline_is_no_edge():
    assert edge_found(lambda along: 20 * (along / 240) ** 2) is None
    assert edge_found(lambda along: 6 * np.sin(along / 25)) is None
