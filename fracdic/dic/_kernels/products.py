"""The window sums that a subset's solution needs, and where each is kept.

They are sums of products of sixteen functions. J is the reference's gradient times 1, x and y, first along x and then
along y, and K is the same of the deformed image's. The others are 1, the reference f, the residual r = g − f − h, and
h = ∇g·(U − the tile's warp).
"""

from itertools import product

import numpy as np

from fracdic._types import Array

ONE, GREY, RESIDUAL, SHIFT, J, K = 0, 1, 2, 3, 4, 10
_MONOMIALS = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
# Each as its plane and its powers of x and y.
_FUNCTIONS = [(plane, *powers) for plane in range(8) for powers in _MONOMIALS[: 1 if plane < J else 3]]


def _tables() -> tuple[Array, Array, int]:
    pairs = [
        (i, j)
        for i, j in product(range(len(_FUNCTIONS)), repeat=2)
        if SHIFT not in (i, j) or i == j or max(i, j) >= K  # h serves only to tell how far W strays from U
    ]
    planes = {(i, j): tuple(sorted((_FUNCTIONS[i][0], _FUNCTIONS[j][0]))) for i, j in pairs}
    products, first, count = [], {}, 0
    for two in sorted(set(planes.values())):
        degree = sum(plane >= J for plane in two)
        products.append((*two, degree, count))
        first[two], count = count, count + (degree + 1) * (degree + 2) // 2
    slots = np.zeros((len(_FUNCTIONS),) * 2, np.int64)
    for (i, j), two in planes.items():
        powers = _FUNCTIONS[i][1] + _FUNCTIONS[j][1], _FUNCTIONS[i][2] + _FUNCTIONS[j][2]
        slots[i, j] = first[two] + _MONOMIALS.index(powers)
    return np.array(products), slots, count


PRODUCTS, SLOTS, SLOT_COUNT = _tables()
