"""The part of a picture that moves as one piece of speckled material. Grips, rollers and the background do not."""

import cv2
import numpy as np
import scipy

from fracdic._types import Array
from fracdic.dic._field import Field, Status

_SAMPLE = 4.0  # subsets: the pattern within this distance of the given point is taken as the specimen's
_VAGUER = 2.5  # times its uncertainty: a fixture's own texture gives a much less exact displacement
_AS_EXACT = 1.6  # the same for a part that is not joined to that place,
_SAME_CONTRAST = 1.7  # whose contrast is also within this factor
_AS_DENSE = 0.85  # over this much as large a share
_SLIDES = 0.1  # px between neighbouring points beyond what a smooth field gives: they lie on different parts
_SLIPS = 5  # times the piece's usual distortion: such a point lies between two parts
_SLIPPING = 0.2  # of the piece's points beside a fixture

# In subsets.
_NECK = 1.5  # what joins two parts by less is a contact
_WIDEST_FLAW = 2.5  # the notch, glare or a blot within the specimen
_NARROWEST = 0.5


def _square(side: float) -> Array:
    return np.ones((round(side) | 1,) * 2, np.uint8)


def _is_like_the_specimen(field: Field, near: Array) -> Array:
    sigma = np.where(field.valid, field.sigma, np.inf)
    w = np.nan_to_num(field.u + 1j * field.v)
    roughness = np.abs(w - scipy.ndimage.uniform_filter(w, 3))
    is_inside = scipy.ndimage.minimum_filter(field.valid, 3)
    slides = is_inside & (roughness > _SLIDES + 4 * np.median(roughness[near]))
    return np.asarray((sigma < _VAGUER * np.median(sigma[near])) & ~slides)


def _is_as_dense(grey: Array, field: Field, near: Array) -> Array:
    """True where about as much of a subset is patterned as on the specimen. A grip has only edges and highlights."""
    side = (max(round(field.subset_size / 4), 3),) * 2
    contrast = cv2.blur(np.abs(grey - cv2.blur(grey, side)), side)
    at_points = np.rint(field.y).astype(int), np.rint(field.x).astype(int)
    usual = np.median(contrast[at_points][near])
    is_alike = (contrast > usual / _SAME_CONTRAST) & (contrast < usual * _SAME_CONTRAST)
    share = cv2.blur(is_alike.astype(np.float32), (round(field.subset_size),) * 2)[at_points]
    return np.asarray(share > _AS_DENSE * np.median(share[near]))


def _opened(points: Array, side: float) -> Array:
    return cv2.morphologyEx(points.view(np.uint8), cv2.MORPH_OPEN, _square(side)).astype(bool)


def _own_points(grey: Array, field: Field, near: Array) -> Array:
    """The part near the given point, and any other with as good a pattern, such as an arm beyond a pin."""
    subset = field.subset_size / field.step
    sound = _is_like_the_specimen(field, near)
    labels, _ = scipy.ndimage.label(_opened(sound, _NECK * subset))
    is_exact = field.sigma < _AS_EXACT * np.median(field.sigma[near])
    exact = _opened(sound & is_exact & _is_as_dense(grey, field, near), _NARROWEST * subset)
    own = exact | np.isin(labels, labels[near & (labels > 0)])
    has_left = field.status == Status.LEFT_IMAGE
    return own[tuple(scipy.ndimage.distance_transform_edt(has_left, return_distances=False, return_indices=True))]


def one_piece(grey: Array, field: Field, mask: Array, within: complex) -> Array:
    """The mask without what does not belong to the piece at this point, as a field under load shows it."""
    subset = field.subset_size / field.step
    near = field.valid & (np.abs(field.x + 1j * field.y - within) < _SAMPLE * field.subset_size)
    if not near.any():
        return mask
    if not (own := _own_points(grey, field, near))[near].any():
        return mask
    margin = round(_WIDEST_FLAW * subset)
    healed = cv2.morphologyEx(np.pad(own, margin).view(np.uint8), cv2.MORPH_CLOSE, _square(_WIDEST_FLAW * subset))
    piece = healed[margin:-margin, margin:-margin]
    rows, columns = (
        np.clip(np.rint((np.arange(side) - first) / field.step).astype(int), 0, count - 1)
        for side, first, count in zip(mask.shape, (field.y[0, 0], field.x[0, 0]), piece.shape, strict=True)
    )
    foreign = mask & ~cv2.dilate(piece, _square(3))[np.ix_(rows, columns)].astype(bool)

    # Slivers along the specimen's own edge stay.
    return mask & ~_opened(foreign, _NARROWEST * field.subset_size)


def fixture_points(grey: Array, field: Field, mask: Array, within: complex) -> Array:
    """True at the points on grips and rollers, which look unlike the specimen and slip against it.

    Subsets that span the slip count too. None lies near the point `within` the specimen, where a crack looks the same.
    """
    subset = field.subset_size / field.step
    piece = one_piece(grey, field, mask, within)[np.rint(field.y).astype(int), np.rint(field.x).astype(int)]
    (ux, uy), (vx, vy) = (np.gradient(part, field.step)[::-1] for part in (field.u, field.v))
    distortion = np.hypot(ux - vy, uy + vx)
    slips = distortion > _SLIPS * np.nanmedian(distortion[piece & field.valid])
    labels, count = scipy.ndimage.label(~piece & (field.status != Status.OUTSIDE), np.ones((3, 3)))
    found = np.zeros(piece.shape, bool)
    for label in np.flatnonzero(np.bincount(labels[field.valid], minlength=count + 1)[1:] > subset**2) + 1:
        near = cv2.dilate((labels == label).view(np.uint8), _square(2 * _NECK * subset)).astype(bool)
        if (slips & near).sum() > _SLIPPING * (piece & near & field.valid).sum():
            found |= (labels == label) | (slips & near)
    islands, _ = scipy.ndimage.label(field.valid & ~found)
    is_small = np.bincount(islands.ravel()) < (_WIDEST_FLAW * subset) ** 2
    found |= is_small[islands] & scipy.ndimage.binary_fill_holes(found)
    is_beside = cv2.dilate(found.view(np.uint8), _square(subset)).astype(bool)
    found |= is_beside & ~_opened(field.valid & ~found, _NARROWEST * subset)
    return found & (np.abs(field.x + 1j * field.y - within) > _WIDEST_FLAW * field.subset_size)
