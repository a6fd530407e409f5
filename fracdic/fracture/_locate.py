"""Finding the elastic tip in one field."""

from dataclasses import dataclass, replace

import numpy as np

from fracdic.dic import Field
from fracdic.fracture._fit import WilliamsFit, fit_at, fit_points
from fracdic.fracture._material import Material
from fracdic.fracture._zone import FitSettings, Zone, choose_zone, extent_ahead, resolution, select
from fracdic.fracture.crack._path import Crack

MAX_MISFIT = 0.05
_CHORD = 0.7  # of the outer radius: the stretch of a kinked path that sets the series' direction
_SCAN_POINTS = 300


@dataclass(frozen=True)
class Fitter:
    """Fits with the ring and the number of terms chosen for each crack."""

    material: Material
    settings: FitSettings
    far_edge: Crack | None = None  # its tip lies on the specimen's far edge, and its direction is the edge's normal

    def ligament(self, field: Field, crack: Crack) -> float:
        seen = extent_ahead(field, crack)
        if self.far_edge is None:
            return seen
        return min(seen, max(((self.far_edge.tip - crack.tip) / self.far_edge.direction).real, 0.0))

    def zone(self, field: Field, crack: Crack, k: float = 0.0) -> Zone:
        plastic = self.material.plastic_zone_mm(k)
        return choose_zone(resolution(field), self.ligament(field, crack), crack, self.settings, plastic)

    def terms(self, zone: Zone) -> int:
        return self.settings.terms or (9 if zone.outer > 3 * zone.inner else 7)

    def refine(self, field: Field, crack: Crack, k: float = 0.0) -> WilliamsFit | None:
        """The fit with a free tip, the ring moving with it."""
        fit = None
        for _ in range(8):
            zone = self.zone(field, crack, k)
            crack = crack.aimed(_CHORD * zone.outer) if len(crack.path) > 2 else crack
            fit = fit_points(select(field, crack, zone), crack, zone, self.material, self.terms(zone), free_tip=True)
            if fit is None or not fit.tip_std_mm < zone.outer:
                return fit
            shifted = abs(fit.crack.tip - crack.tip) > 0.15 * resolution(field)
            regrown = abs(self.material.plastic_zone_mm(fit.k_i) - self.material.plastic_zone_mm(k)) > 0.1 * zone.inner
            if not (shifted or regrown) or ((fit.crack.tip - crack.path[0]) / crack.direction).real < zone.inner:
                return fit
            crack, k = fit.crack, fit.k_i
        return fit and replace(fit, converged=False)

    def best_of(self, field: Field, candidates: list[Crack]) -> WilliamsFit | None:
        """The best sound fit from the three candidates that rough fits like most."""
        scored = []
        for crack in candidates:
            zone = self.zone(field, crack)
            aimed = crack.aimed(_CHORD * zone.outer)
            points = select(field, aimed, zone, _SCAN_POINTS)
            if (rough := fit_points(points, aimed, zone, self.material, 6, free_tip=False, steps=2)) is not None:
                scored.append((rough.misfit, crack))
        scored.sort(key=lambda pair: pair[0])
        fits = [self.refine(field, crack) for misfit, crack in scored[:3] if misfit < 4 * MAX_MISFIT]
        return min((fit for fit in fits if fit and is_sound(fit, field)), key=lambda fit: fit.misfit, default=None)

    def search_notch(self, field: Field, notch: Crack) -> WilliamsFit | None:
        """The tip, sought all along the notch's line."""
        size, ahead = resolution(field), self.ligament(field, notch)
        step = max(0.7 * size, (notch.length + ahead) / 40)
        shifts = np.arange(-step * (0.6 * notch.length // step), max(ahead - size, step), step)
        return self.best_of(field, [notch.with_tip(notch.tip + shift * notch.direction) for shift in shifts])

    def held(self, field: Field, crack: Crack, terms: int | None = None, k: float = 0.0) -> WilliamsFit | None:
        zone = self.zone(field, crack, k)
        return fit_at(field, crack, zone, self.material, terms or self.terms(zone))


def is_sound(fit: WilliamsFit, field: Field) -> bool:
    """Whether a fit with a free tip has found a crack tip, and not noise or some other feature."""
    opening = fit.k_i > -0.5 * abs(fit.k_ii)
    return fit.converged and opening and fit.misfit < MAX_MISFIT and fit.tip_std_mm < 0.1 * resolution(field)


def is_much_worse(fit: WilliamsFit, earlier: WilliamsFit) -> bool:
    """Whether the residual has grown by more than a change of load explains, as when the tip has gone elsewhere."""
    return fit.misfit > 2 * earlier.misfit and fit.residual_mm > 2 * earlier.residual_mm
