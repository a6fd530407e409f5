"""The window sums that a subset's solution needs, and where each is kept.

They are sums of products of two functions. J is the reference's gradient times each term of the warp, first along x and
then along y, and K is the same of the deformed image's. The others are 1, the reference f, the residual r = g − f − h,
and h = ∇g·(U − the tile's warp).
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from fracdic._types import Array

ONE, GREY, RESIDUAL, SHIFT, J = range(5)  # the functions of K follow those of J
# A tile has a plane of pixels for each of the first four functions, and for these gradients. That of 1 is the mask.
F_X, F_Y, G_X, G_Y = range(J, J + 4)
PLANES = G_Y + 1
# Powers of x and y, in the order of a warp's terms and of a product's slots.
_MONOMIALS = [(degree - of_y, of_y) for degree in range(5) for of_y in range(degree + 1)]
MOST_MOMENTS = len(_MONOMIALS)  # of one product


class Tables(NamedTuple):
    products: Array  # a row for each: two planes, the degree of its moments, and its first slot
    slots: Array  # [function, function]
    slot_count: int


def _tables(terms: int) -> Tables:
    functions = [(plane, *powers) for plane in range(PLANES) for powers in _MONOMIALS[: 1 if plane < J else terms]]
    planes = {}
    for i, j in product(range(len(functions)), repeat=2):
        two = tuple(sorted((functions[i][0], functions[j][0])))
        if SHIFT not in two or i == j or two[1] >= G_X:  # h only tells how far W strays from U
            planes[i, j] = two
    products, first, count = [], {}, 0
    for two in sorted(set(planes.values())):
        degree = sum(_MONOMIALS[terms - 1]) * sum(plane >= J for plane in two)
        products.append((*two, degree, count))
        first[two] = count
        count += (degree + 1) * (degree + 2) // 2
    slots = np.zeros((len(functions),) * 2, np.int64)
    for (i, j), two in planes.items():
        powers = functions[i][1] + functions[j][1], functions[i][2] + functions[j][2]
        slots[i, j] = first[two] + _MONOMIALS.index(powers)
    return Tables(np.array(products), slots, count)


TABLES = {terms: _tables(terms) for terms in (3, 6)}  # by a warp's terms in each direction
