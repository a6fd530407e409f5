"""The series in each frame of a test, about the tips that tracking has found."""

from collections.abc import Iterator

import numpy as np

from fracdic.dic import Field
from fracdic.fracture._fields import is_usable
from fracdic.fracture._test import Test
from fracdic.fracture.ring._locate import Fitter, describes, is_much_worse
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.fracture.ring._ring import FEW_POINTS
from fracdic.fracture.tracking._growth import Growth
from fracdic.fracture.tracking._track import Track


def fits_of(test: Test, track: Track, growth: Growth) -> Iterator[tuple[Field, WilliamsFit | None]]:
    """Each field with its fit. Intact frames take the terms that suit the one whose tip is best known."""
    fitter = Fitter.of(test, FEW_POINTS)
    best = int(np.argmin(np.nan_to_num(track.tip_std[: growth.intact_frames], nan=np.inf)))
    clearest = track.fits[best]
    terms = fitter.best_terms(test.fields[best], clearest.crack, clearest.k_i) if clearest else None
    highest_k = 0.0  # which sizes the plastic zone
    last_found = None
    for frame, (field, crack, free) in enumerate(zip(test.fields, growth.elastic, track.fits, strict=True)):
        fit = None
        if free:
            highest_k = max(highest_k, free.k_i * test.material.youngs_modulus_mpa / free.material.youngs_modulus_mpa)
        if crack and is_usable(field):
            fit = fitter.held(field, crack, terms if frame < growth.intact_frames else None, highest_k)
        has_left = fit and not free and last_found and is_much_worse(fit, last_found)  # and was not found again
        yield field, fit if fit and describes(fit, field) and not has_left else None
        last_found = fit if free else last_found
