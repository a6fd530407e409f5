"""How near the tiles' kernel comes to one core's arithmetic, and to the bandwidth of its own cache.

python benchmarks/limits.py PUBLIC_DATA_FOLDER
"""

import sys
import time
from unittest import mock

import numba
import numpy as np
from engine import pair

from fracdic import dic
from fracdic.dic import _dense, _solver
from fracdic.dic._kernels.lanes import LANES, load, ramp, store, total
from fracdic.dic._kernels.products import TABLES

# Counted from the kernels' source, for 31 px subsets at step 3. A tile's margin is sampled too.
SIZE, STEP = 31, 3
PRODUCTS = TABLES[3].products
SLOTS = TABLES[3].slot_count  # moments of a subset
HEIGHT, WIDTH = _dense._TILE_PX[1]
PIXELS = STEP**2 * (1 + (SIZE - 1) / HEIGHT) * (1 + (SIZE - 1) / WIDTH)  # for each point
COLUMNS = STEP * (2 * (WIDTH + SIZE) + LANES * SIZE) / WIDTH  # that are added across, for each point
RUNNING = int((PRODUCTS[:, 2] + 1).sum())  # sums down the columns: one for each product and power of y
SAMPLE_FLOPS, SAMPLE_MOVES, SOLVE_FLOPS = 85, 48, 1500
FLOPS = PIXELS * (SAMPLE_FLOPS + 2 * RUNNING) + 2 * COLUMNS * SLOTS + SOLVE_FLOPS
BYTES = 4 * (PIXELS * (SAMPLE_MOVES + 2 * len(PRODUCTS) + 3 * RUNNING / STEP) + COLUMNS * RUNNING + 2 * SLOTS)
CACHED = 2**15  # values in each of two arrays: 256 kB, about one product's running sums


@numba.njit
def multiply_adds(count, x):
    a, b, c, d = ramp(), ramp() + 1, ramp() + 2, ramp() + 3
    e, f, g, h = ramp() + 4, ramp() + 5, ramp() + 6, ramp() + 7
    for _ in range(count):
        a, b, c, d = a * x + x, b * x + x, c * x + x, d * x + x
        e, f, g, h = e * x + x, f * x + x, g * x + x, h * x + x
    return total(a + b + c + d + e + f + g + h)


@numba.njit
def additions(count, first, second):
    for _ in range(count):
        for at in range(0, CACHED, LANES):
            store(first, at, load(first, at) + load(second, at))


def per_second(loop, count, *arguments):
    loop(1, *arguments)
    start = time.perf_counter()
    loop(count, *arguments)
    return count / (time.perf_counter() - start)


def tile_rate(images):
    """Points a second within the kernel, on one thread."""
    seconds, kernel = [], _solver.solve_dense

    def timed(*arguments):
        start = time.perf_counter()
        gained = kernel(*arguments)
        seconds.append(time.perf_counter() - start)
        return gained

    with mock.patch.object(_solver, "solve_dense", timed):
        return dic.correlate(*images, threads=1).valid.sum() / sum(seconds)


if __name__ == "__main__":
    images = pair(sys.argv[1])
    rate = np.median([tile_rate(images) for _ in range(30)])
    peak = 16 * LANES * per_second(multiply_adds, 10**8, 0.5)
    bandwidth = 12 * CACHED * per_second(additions, 10**5, *np.zeros((2, CACHED), np.float32))
    print(f"{rate:,.0f} points/s, each of {FLOPS:,.0f} operations and {BYTES / 1e3:.0f} kB of loads and stores")
    print(f"{rate * FLOPS / peak:.0%} of {peak / 1e9:.0f} GFLOP/s")
    print(f"{rate * BYTES / bandwidth:.0%} of {bandwidth / 1e9:.0f} GB/s")
