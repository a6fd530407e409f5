"""Weight functions of cracks in plates, from reference solutions for K/√(πa)."""

import math

import scipy

from fracdic.assess._domain import within
from fracdic.assess._weight import WeightFunction, moments
from fracdic.mechanics import sent_factor

DEEPEST_THROUGH = 0.8  # of the width

# K for a stress of x/a over K for a uniform one, against a/W, by `simulate.solve`. Tada's formulas for tension and
# bending would give it as a small difference, which is 11 % high for a short crack. At 0 it is the half plane's.
_LINEAR_SHARE = (
    [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8],
    [0.6089, 0.6058, 0.5971, 0.5706, 0.5379, 0.5037, 0.4700, 0.4378, 0.4080, 0.3805],
)


def edge(alpha: float) -> WeightFunction:
    """For a/W = alpha, in a plate that is free to bend."""
    within("a/W", alpha, 0, DEEPEST_THROUGH)
    uniform = sent_factor(alpha) / math.sqrt(math.pi * alpha)
    share = float(scipy.interpolate.CubicSpline(*_LINEAR_SHARE)(alpha))
    return WeightFunction.from_references(uniform, uniform * share)


def centre(alpha: float) -> WeightFunction:
    """For 2a/W = alpha. The references are Tada's for tension and for a pair of forces at the middle; the third
    condition is that the weight is level there, by symmetry."""
    within("2a/W", alpha, 0, DEEPEST_THROUGH)
    uniform = (1 - 0.025 * alpha**2 + 0.06 * alpha**4) / math.sqrt(math.cos(math.pi * alpha / 2))
    splitting = (1 - 0.5 * alpha + 0.957 * alpha**2 - 0.16 * alpha**3) / math.sqrt(1 - alpha)
    values = [uniform, math.sqrt(2) * splitting, 0]
    return WeightFunction.satisfying([moments("deepest", 0), [1, 1, 1, 1], [-0.5, 0, 0.5, 1]], values)


def _semi_elliptical(aspect: float, depth: float, reach: float) -> tuple[float, float]:
    """F in tension at the deepest and the surface point."""
    finite = 1 / math.sqrt(math.cos(math.pi / 2 * reach * math.sqrt(depth)))
    if aspect <= 1:
        m = 1.13 - 0.09 * aspect + (0.89 / (0.2 + aspect) - 0.54) * depth**2
        m += (0.5 - 1 / (0.65 + aspect) + 14 * (1 - aspect) ** 24) * depth**4
        return finite * m, finite * m * (1.1 + 0.35 * depth**2) * math.sqrt(aspect)
    m = (1 + 0.04 / aspect) / math.sqrt(aspect) + (0.2 * depth**2 - 0.11 * depth**4) / aspect**4
    return finite * m / math.sqrt(aspect), finite * m * (1.1 + 0.35 * depth**2 / aspect)


def _quarter_elliptical(aspect: float, depth: float, reach: float) -> tuple[float, float]:
    lam = reach * math.sqrt(depth)
    finite = 1 - 0.2 * lam + 9.4 * lam**2 - 19.4 * lam**3 + 27.1 * lam**4
    if aspect <= 1:
        m = 1.08 - 0.03 * aspect + (1.06 / (0.3 + aspect) - 0.44) * depth**2
        m += (0.25 * aspect - 0.5 + 14.8 * (1 - aspect) ** 15) * depth**4
        return finite * m * (1.08 + 0.15 * depth**2), finite * m * (1.08 + 0.4 * depth**2) * math.sqrt(aspect)
    m = (1.08 - 0.03 / aspect) / math.sqrt(aspect) + (0.375 * depth**2 - 0.25 * depth**4) / aspect**2
    along = depth / aspect
    return finite * m * (1.08 + 0.15 * along**2) / math.sqrt(aspect), finite * m * (1.08 + 0.4 * along**2)


def _linear_shares(aspect: float, depth: float, corner: bool) -> tuple[float, float]:
    """(1 − H)/(2a/t) at both points, where H is K in bending over K in tension."""
    first = 0.64 if corner else 0.55
    if aspect <= 1:
        deep = 1.22 + 0.12 * aspect - (first - 1.05 * aspect**0.75 + 0.47 * aspect**1.5) * depth
        return deep / 2, (0.34 + 0.11 * aspect) / 2
    r = 1 / aspect
    deep = 2.11 - 0.77 * r - (first - 0.72 * r**0.75 + 0.14 * r**1.5) * depth
    return deep / 2, (0.04 + 0.41 * r - (0.55 - 1.93 * r**0.75 + 1.38 * r**1.5) * depth) / 2


def elliptical(aspect: float, depth: float, reach: float, corner: bool) -> tuple[WeightFunction, WeightFunction]:
    """At the deepest and the surface point, from Newman and Raju (1984), for a/c, a/t and c/b."""
    within("a/c", aspect, 0.2, 2)
    within("a/t", depth, 0, 0.8)
    within("the crack's share of the plate's width", reach, 0, 0.5)
    root_q = math.sqrt(1 + 1.464 * min(aspect, 1 / aspect) ** 1.65)
    deep, top = (f / root_q for f in (_quarter_elliptical if corner else _semi_elliptical)(aspect, depth, reach))
    deep_share, top_share = _linear_shares(aspect, depth, corner)
    return (
        WeightFunction.from_references(deep, deep * deep_share),
        WeightFunction.from_references(top, top * top_share, "surface"),
    )
