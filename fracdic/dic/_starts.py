"""Starts for points that have no solved neighbour: by template search, or by matched features for large warps."""

from collections.abc import Iterator

import cv2
import numpy as np

from fracdic._types import Array
from fracdic.dic._image import Prepared

_FEATURE_IMAGE_SIDE = 1600  # larger images are shrunk before features are sought


def template_start(reference: Array, deformed: Prepared, centre: Array, radius: int, guess: Array, reach: int) -> Array:
    """The whole-pixel shift within `reach` of `guess` that best matches the subset at `centre`, as an affine warp."""
    x, y = centre
    template = reference[y - radius : y + radius + 1, x - radius : x + radius + 1]
    last = np.array(deformed.shape[::-1]) - template.shape[0]
    corner = centre + np.rint(guess).astype(int) - radius
    low, high = np.clip(corner - reach, 0, last), np.clip(corner + reach, 0, last) + template.shape[0]
    window = deformed.grey_in(np.s_[low[1] : high[1], low[0] : high[0]])
    score = cv2.matchTemplate(window, template, cv2.TM_CCOEFF_NORMED)
    score[score > 0.99999] = 0.99999  # flat areas can score 1 by rounding; a real match is then found among them
    warp = np.zeros((2, 3))
    warp[:, 0] = low + cv2.minMaxLoc(score)[3] + radius - centre
    return warp


def _features(grey: Array, mask: Array | None) -> tuple[Array, Array | None]:
    shrink = max(1, -(-max(grey.shape) // _FEATURE_IMAGE_SIDE))
    small = cv2.resize(grey, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA)
    small = np.clip(small * 50 + 128, 0, 255).astype(np.uint8)
    where = None if mask is None else cv2.resize(mask, small.shape[::-1], interpolation=cv2.INTER_NEAREST)
    points, descriptors = cv2.SIFT_create(nfeatures=6000).detectAndCompute(small, where)
    return (np.array([point.pt for point in points]).reshape(-1, 2) + 0.5) * shrink - 0.5, descriptors


def feature_motions(reference: Array, deformed: Array, mask: Array) -> Iterator[tuple[Array, Array]]:
    """Groups of SIFT matches that move together: their places in the reference, and their 2 × 3 affine map."""
    before, wanted = _features(reference, mask)
    after, offered = _features(deformed, None)
    if min(len(before), len(after)) < 4:
        return
    pairs = cv2.BFMatcher().knnMatch(wanted, offered, k=2)
    matches = [(best.queryIdx, best.trainIdx) for best, second in pairs if best.distance < 0.85 * second.distance]
    source, target = before[[i for i, _ in matches]], after[[j for _, j in matches]]
    order = np.lexsort((*target.T, *source.T))  # SIFT's own order depends on its threads
    source, target = source[order], target[order]
    for _ in range(4):
        if len(source) < 5:
            return
        affine, inliers = cv2.estimateAffine2D(source, target, ransacReprojThreshold=2.0, maxIters=20000)
        if affine is None or inliers.sum() < 5:
            return
        together = inliers.ravel() > 0
        yield source[together], affine
        source, target = source[~together], target[~together]
