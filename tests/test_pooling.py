"""The intact frames pooled into one field, against motions that are known."""

import numpy as np
import pytest
from helpers import field_of

from fracdic.fracture._pooling import ELASTIC, pooled

Z = np.add.outer(1j * np.linspace(-10, 10, 40), np.linspace(-10, 10, 40))
SHARES = np.linspace(0, 1, 41)


def deformation(share):
    return 1e-3 * share * Z.conj() + 1e-5 * share**2 * Z.conj() ** 2


def test_noise_falls_and_the_references_own_goes():
    rng = np.random.default_rng(0)
    noise = rng.normal(0, 1e-4, (len(SHARES), *Z.shape, 2)) @ (1, 1j)
    fields = [field_of(Z, deformation(share) + own - noise[0]) for share, own in zip(SHARES, noise, strict=True)]
    field = pooled(fields, 40, SHARES, ELASTIC)
    # One field has √2 times a picture's noise. The slope of a line through n even steps has √(12 / n) times it.
    assert np.std((field.u + 1j * field.v - deformation(1)).real) == pytest.approx(1e-4 * np.sqrt(12 / 41), rel=0.1)


def test_a_camera_that_wanders_adds_no_strain():
    rng = np.random.default_rng(1)
    turns = np.exp(1j * rng.normal(0, 0.01, len(SHARES)))
    moved = [turn * (Z + deformation(share)) + rng.normal() for share, turn in zip(SHARES, turns, strict=True)]
    field = pooled([field_of(Z, one - Z) for one in moved], 40, SHARES, ELASTIC)
    distances = np.abs(np.diff(Z + field.u + 1j * field.v))
    assert distances == pytest.approx(np.abs(np.diff(Z + deformation(1))), abs=1e-7)


def test_frames_without_a_share_are_left_out():
    fields = [field_of(Z, deformation(share) + 0.1 * Z * (share == 0.5)) for share in SHARES]
    field = pooled(fields, 40, np.where(SHARES == 0.5, np.nan, SHARES), ELASTIC)
    assert field.u == pytest.approx(deformation(1).real, abs=1e-7)
