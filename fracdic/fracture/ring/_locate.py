"""Finding the elastic tip in one field."""

from dataclasses import dataclass, replace

import numpy as np

from fracdic.dic import Field
from fracdic.fracture._fields import extent_ahead, extent_aside, subset_of
from fracdic.fracture._settings import FitSettings
from fracdic.fracture._test import Test
from fracdic.fracture.effects._yielding import SMALL_ZONE
from fracdic.fracture.ring._result import Ring, WilliamsFit
from fracdic.fracture.ring._ring import MOST_POINTS, choose_ring, select
from fracdic.fracture.ring._ring_fit import choose_terms, fit_points
from fracdic.fracture.tracking._path import Crack
from fracdic.mechanics import Material

# Whether a fit has found a tip.
_MAX_MISFIT = 0.05  # five times that of a noisy elastic field
_MAX_TIP_STD = 0.1  # subsets, or inner radii if the ring starts further out
_CLEAR_K = 10  # standard deviations
_CLOSING = 0.5  # K_I may be negative by this share of K_II, as when a crack mostly slides
_UNLOADED_RESIDUAL = 0.003  # subsets, 0.1 px by default: a field with no load is described if only this is left
_WORSE = 2  # times the residual and the misfit of an earlier fit: the tip has gone elsewhere


# How the ring follows a free tip.
_RING_MOVES = 8
_RING_SHIFT = 0.15  # subsets, or inner radii, that the tip may move within one ring,
_RING_GROWTH = 0.1  # or this share of the inner radius that the plastic zone may grow by
_DAMPED = 0.4
_CHORD = 0.7  # of the outer radius: the stretch of a kinked path that sets the series' direction
_WIDE_RING = 3  # ratio of the radii from which the series takes more terms
_TERMS = (7, 9)  # in a narrow and in a wide ring, until the best number is known

# The search along the notch. Rough fits rank the places, and the best few are refined.
_SCAN_STEP = 0.7  # subsets; a free tip finds its way from half of this
_SCAN_PLACES = 40  # at most
_SCAN_BACK = 0.6  # of the notch
_SCAN_POINTS = 300
_SCAN_TERMS = 6
_SCAN_MISFIT = 4 * _MAX_MISFIT
_SCAN_REFINED = 3


@dataclass(frozen=True)
class Fitter:
    """Fits with the ring and the number of terms chosen for each crack."""

    material: Material
    settings: FitSettings
    far_edge: Crack | None = None  # its tip lies on the specimen's far edge, and its direction is the edge's normal
    notch_angle: float | None = None  # which the material's axes count from; by default the crack's own
    aside: float = np.inf  # how far the specimen reaches from the crack's line
    most_points: int = MOST_POINTS

    @classmethod
    def of(cls, test: Test, most_points: int = MOST_POINTS) -> "Fitter":
        aside = extent_aside(test.fields[0], test.notch)
        return cls(test.material, test.fit, test.far_edge, test.notch.angle, aside, most_points)

    def material_for(self, crack: Crack) -> Material:
        return self.material if self.notch_angle is None else self.material.turned(crack.angle - self.notch_angle)

    def ring(self, field: Field, crack: Crack, k: float = 0.0) -> Ring:
        plastic_zone = self.material.plastic_zone_mm(k)
        room = min(
            extent_ahead(field, crack, self.far_edge), 1.6 * self.aside
        )  # a slender specimen's sides bound the field too
        return choose_ring(subset_of(field), room, crack, self.settings, plastic_zone, self.far_edge is None)

    def terms(self, ring: Ring) -> int:
        return self.settings.terms or _TERMS[bool(ring.outer > _WIDE_RING * ring.inner)]

    def held(self, field: Field, crack: Crack, terms: int | None = None, k: float = 0.0) -> WilliamsFit | None:
        """The fit with the tip held. `k` is a guess at K, which sizes the plastic zone."""
        ring = self.ring(field, crack, k)
        points = select(field, crack, ring, self.most_points)
        return fit_points(points, crack, ring, self.material_for(crack), terms or self.terms(ring), free_tip=False)

    def best_terms(self, field: Field, crack: Crack, k: float = 0.0) -> int:
        return self.settings.terms or choose_terms(field, crack, self.ring(field, crack, k), self.material_for(crack))

    def refine(self, field: Field, crack: Crack, k: float = 0.0) -> WilliamsFit | None:
        """The fit with a free tip, the ring moving with it."""
        fit, last_move = None, 0j
        for _ in range(_RING_MOVES):
            ring = self.ring(field, crack, k)
            crack = crack.aimed(_CHORD * ring.outer) if len(crack.path) > 2 else crack
            points = select(field, crack, ring, self.most_points)
            fit = fit_points(points, crack, ring, self.material_for(crack), self.terms(ring), free_tip=True)
            if fit is None or not fit.tip_std_mm < ring.outer:
                return fit
            move = fit.crack.tip - crack.tip
            if is_noisy(fit):  # noise would lead the ring off the crack's line, which the series cannot see
                move = crack.direction * (move / crack.direction).real
            shifted = abs(move) > max(_RING_SHIFT * max(subset_of(field), ring.inner), fit.tip_std_mm * is_noisy(fit))
            zones = [max(self.material.plastic_zone_mm(one), SMALL_ZONE * subset_of(field)) for one in (k, fit.k_i)]
            at_mouth = ((fit.crack.tip - crack.path[0]) / crack.direction).real < ring.inner
            if at_mouth or not (shifted or abs(zones[1] - zones[0]) > _RING_GROWTH * ring.inner):
                return fit
            # A ring that is sized by the plastic zone can send the tip back and forth, so such a move is damped.
            share = _DAMPED if (move * last_move.conjugate()).real < 0 else 1.0
            crack = fit.crack.with_tip(crack.tip + share * move)
            k += share * (fit.k_i - k)
            last_move = move
        return fit and replace(fit, converged=False)

    def _rough_misfit(self, field: Field, crack: Crack) -> float:
        ring = self.ring(field, crack)
        aimed = crack.aimed(_CHORD * ring.outer)
        points = select(field, aimed, ring, _SCAN_POINTS)
        rough = fit_points(points, aimed, ring, self.material_for(aimed), _SCAN_TERMS, free_tip=False, steps=2)
        return rough.misfit if rough else np.inf

    def search_notch(self, field: Field, notch: Crack) -> WilliamsFit | None:
        """The tip, sought all along the notch's line."""
        subset = subset_of(field)
        ahead = extent_ahead(field, notch, self.far_edge)
        step = max(_SCAN_STEP * subset, (notch.length + ahead) / _SCAN_PLACES)
        shifts = np.arange(-step * (_SCAN_BACK * notch.length // step), max(ahead - subset, step), step)
        places = [notch.with_tip(notch.tip + shift * notch.direction) for shift in shifts]
        misfits = np.array([self._rough_misfit(field, crack) for crack in places])
        best = [places[i] for i in np.argsort(misfits, kind="stable")[:_SCAN_REFINED] if misfits[i] < _SCAN_MISFIT]
        sound = [fit for crack in best if (fit := self.refine(field, crack)) and is_sound(fit, field)]
        return min(sound, key=lambda fit: fit.misfit, default=None)


def is_sound(fit: WilliamsFit, field: Field) -> bool:
    """Whether a fit with a free tip has found a crack tip, and not noise or some other feature."""
    opens = fit.k_i > -_CLOSING * abs(fit.k_ii)
    return (
        fit.converged
        and opens
        and fit.misfit < _MAX_MISFIT
        and fit.tip_std_mm < _MAX_TIP_STD * max(subset_of(field), fit.ring.inner)
    )


def is_noisy(fit: WilliamsFit) -> bool:
    """Whether its residual is too large for a sound fit, though it has so many points that K and the tip stand out."""
    is_clear = fit.k_i > _CLEAR_K * fit.k_i_std and fit.tip_std_mm < _MAX_TIP_STD * fit.ring.outer
    return is_clear and fit.misfit > _MAX_MISFIT


def describes(fit: WilliamsFit, field: Field) -> bool:
    """Whether the series fits the field, as a crack's or as an unloaded one."""
    return fit.misfit < 2 * _MAX_MISFIT or fit.residual_mm < _UNLOADED_RESIDUAL * subset_of(field)


def is_much_worse(fit: WilliamsFit, earlier: WilliamsFit) -> bool:
    """Whether the residual has grown by more than a change of load explains."""
    return fit.misfit > _WORSE * earlier.misfit and fit.residual_mm > _WORSE * earlier.residual_mm
