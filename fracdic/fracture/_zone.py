"""The ring of points about the tip that a fit uses."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fracdic._errors import InputError, check_ranges
from fracdic._types import Array
from fracdic.dic import Field, Status
from fracdic.fracture.crack._path import Crack

_POINTS = 1500  # neighbouring subsets overlap, so more points add time but no information


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    """Settings of the Williams fit. Those left as None are chosen from the field.

    Attributes
    ----------
    protocol
        "full" fits both components, both modes, T and rigid motion. "thesis" is Lenti's published protocol: the
        opening alone, five mode I terms, its mean removed, then uniform samples within ±50 % of each coefficient.
    free_tip
        False keeps the tip where it was given.
    samples, seed
        Of the Monte Carlo refinement.
    """

    terms: int | None = None
    inner_radius_mm: float | None = None
    outer_radius_mm: float | None = None
    protocol: Literal["full", "thesis"] = "full"
    free_tip: bool = True
    samples: int = 100_000
    seed: int = 0

    def __post_init__(self) -> None:
        inner, outer = self.inner_radius_mm, self.outer_radius_mm
        check_ranges(
            self,
            terms=(self.terms is None or 2 <= self.terms <= 20, "from 2 to 20"),
            inner_radius_mm=(inner is None or inner >= 0, "0 or more"),
            outer_radius_mm=(outer is None or outer > (inner or 0), "positive and more than inner_radius_mm"),
            protocol=(self.protocol in ("full", "thesis"), '"full" or "thesis"'),
            samples=(0 <= self.samples <= 10_000_000, "from 0 to 10,000,000"),
            seed=(self.seed >= 0, "0 or more"),
        )


class Zone(NamedTuple):
    """Radii about the tip, and the distance kept from the flanks, in mm."""

    inner: float
    outer: float
    clearance: float


class Points(NamedTuple):
    z: Array
    w: Array  # u + iv
    weight: Array
    independent: float  # share of the points that count as independent, since subsets overlap
    window_variance: float


def require_mm(field: Field) -> Field:
    if field.unit == "px":
        raise InputError('The field is in pixels, but K needs mm. Pass field.scaled(mm_per_pixel, "mm").')
    return field


def resolution(field: Field) -> float:
    """The width that a value averages over: the subset, or a guess from the spacing where it is unknown."""
    return field.subset_size or 5 * field.step


def around(field: Field, centre: complex, radius: float, spacing: float = 0.0) -> Field:
    """The part of a grid within a square about `centre`, thinned to about `spacing`. Scattered points pass whole."""
    if field.x.ndim != 2:
        return field
    stride = max(1, round(spacing / field.step))

    def span(axis: Array, middle: float) -> slice:
        inside = np.flatnonzero(np.abs(axis - middle) <= radius)
        return slice(-(-inside[0] // stride) * stride, inside[-1] + 1, stride) if len(inside) else slice(0)

    return field[span(field.y[:, 0], centre.imag), span(field.x[0], centre.real)]


def extent_ahead(field: Field, crack: Crack) -> float:
    """How far the specimen reaches ahead of the tip, as far as the field shows."""
    thin = field[::2, ::2] if field.x.ndim == 2 and field.x.size > 10_000 else field
    inside = thin.status != Status.OUTSIDE
    local = (thin.x[inside] + 1j * thin.y[inside] - crack.tip) / crack.direction
    in_line = local.real[np.abs(local.imag) < 2 * resolution(field)]
    return max(float(in_line.max(initial=0)), 0.0)


def choose_zone(size: float, ligament: float, crack: Crack, settings: FitSettings, plastic_zone: float = 0.0) -> Zone:
    """The ring for subsets of this `size`.

    It starts where a subset no longer holds the tip, and outside the plastic zone. It ends well short of the far
    edge, where the loading roller makes a singularity of its own, and short of the mouth.
    """
    outer = settings.outer_radius_mm
    if outer is None:
        outer = max(min(0.6 * ligament, 0.8 * crack.length), min(2.2 * size, 0.85 * ligament))
    inner = settings.inner_radius_mm
    if inner is None:
        inner = max(min(size, max(0.75 * size, outer / 3)), min(1.5 * plastic_zone, 0.6 * outer))
    if settings.outer_radius_mm is None:
        outer = max(outer, 1.3 * inner)
    slant = abs(crack.direction.real) + abs(crack.direction.imag)
    return Zone(inner, outer, min(size * (0.5 * slant + 0.1), outer / 3))


def select(field: Field, crack: Crack, zone: Zone, most: int = _POINTS) -> Points:
    """The valid points of the ring, clear of the flanks and thinned, weighted by their own uncertainty."""
    spacing = max(np.sqrt(np.pi * max(zone.outer**2 - zone.inner**2, 0) / most), field.step)
    near = around(field, crack.tip, zone.outer, spacing)
    z = near.x + 1j * near.y
    radius = np.abs(z - crack.tip)
    keep = near.valid & (radius >= max(zone.inner, 1e-9)) & (radius <= zone.outer)
    keep[keep] = crack.distance(z[keep]) > zone.clearance
    sigma = near.sigma[keep]
    weight = np.ones(len(sigma))
    if len(sigma) and np.isfinite(sigma).all() and (typical := np.median(sigma)) > 0:
        weight = (typical / np.maximum(sigma, typical / 2)) ** 2
    used_step = near.step if near.x.ndim == 2 and near.x.shape[1] > 1 else field.step
    independent = min(1.0, (used_step / resolution(field)) ** 2)
    return Points(z[keep], near.u[keep] + 1j * near.v[keep], weight, independent, field.window_variance)
