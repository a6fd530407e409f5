import contextlib
import gc
import io
import json
import subprocess
import sys
import time
from functools import lru_cache
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
from scipy import ndimage

from fracdic.cli import main
from fracdic.dic import Field
from fracdic.simulate import Experiment, record
from fracdic.workflow.setup._simulate import write_simulation

ROOT = Path(__file__).resolve().parents[1]
INPUTS = ROOT / "tests/data/inputs"  # made up, each in the form of a real program's file
SMALL = Experiment(toughness=2.0, seed=3, frames=12, onset_share=0.76, size_px=(300, 340), mm_per_pixel=0.135)
recorded = lru_cache(maxsize=4)(record)


def make_test(folder, experiment, name="simulated", group="", correlation="step = 5\nsubset_size = 25"):
    write_simulation(experiment, folder, name, group)
    append(folder / "test.toml", f"[correlation]\n{correlation}")
    return folder


def append(path, text):
    path.write_text(f"{path.read_text(encoding='utf-8')}\n{text}\n", encoding="utf-8")


def rewrite(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def truth_of(folder):
    return json.loads((folder / "truth.json").read_text())


def codes(summary):
    return {warning["code"] for warning in summary["warnings"]}


def cli(*arguments):
    """The command in this process. Any exception but an exit fails the test, as a traceback would fail the user."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    argv = mock.patch.object(sys, "argv", ["fracdic", *map(str, arguments)])
    with argv, contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
        finally:
            gc.set_threshold(100_000)  # `run` raises it, and this process lives on
    return SimpleNamespace(status=status, out=out.getvalue(), err=err.getvalue())


def start(*arguments, **options):
    """The command as a process of its own."""
    command = [sys.executable, "-m", "fracdic", *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", errors="replace", **options
    )


def wait_until(condition, patience_s=180):
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return found


class Speckle:
    """A smooth pattern that can be looked at anywhere, by SciPy's splines and so without our kernels."""

    def __init__(self, size=200, seed=0, blur=1.6):
        noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(2 * size + 100,) * 2), blur)
        self._spline = ndimage.spline_filter(128 + 40 * noise / noise.std(), 5)
        self._offset = size / 2 + 50
        self.z = np.arange(size) + 1j * np.arange(size)[:, None]
        self.centre, self.whole = (size - 1) / 2 * (1 + 1j), np.ones((size, size), bool)

    def image(self, source=lambda z: z):
        """`source` gives, for each pixel x + iy, where its material was in the reference."""
        z = source(self.z) + self._offset * (1 + 1j)
        return ndimage.map_coordinates(self._spline, [z.imag, z.real], order=5, prefilter=False, mode="mirror")


def error(field, motion):
    """Distance of each displacement from the true one, which `motion` gives for reference points x + iy."""
    return np.abs(field.u + 1j * field.v - motion(field.x + 1j * field.y))


def westergaard(z, k_i, k_ii, t_stress, material):
    """u + iv about a tip at 0 with the crack along −x, in the textbook's polar form."""
    r, half, kappa = np.abs(z), np.angle(z) / 2, material.kolosov
    size, s, c = np.sqrt(1000 * r / (2 * np.pi)) / (2 * material.shear_modulus_mpa), np.sin(half), np.cos(half)
    u = k_i * c * (kappa - 1 + 2 * s**2) + k_ii * s * (kappa + 1 + 2 * c**2)
    v = k_i * s * (kappa + 1 - 2 * c**2) - k_ii * c * (kappa - 1 - 2 * s**2)
    uniform = t_stress / (8 * material.shear_modulus_mpa) * ((kappa + 1) * z.real + 1j * (kappa - 3) * z.imag)
    return size * (u + 1j * v) + uniform


def field_of(z, w, **more):
    return Field.from_arrays(z.real, z.imag, w.real, w.imag, unit="mm", **more)


def solved_field(solution, step=0.25, reach=19):
    """A finite-element solution on a grid, as ideal DIC would give it."""
    x, y = np.meshgrid(np.arange(-reach + step / 2, reach, step), np.arange(step / 2, solution.part.width_mm, step))
    crack = np.array([[0, 0], [0, solution.part.root_mm]])
    return Field.from_arrays(x, y, *solution.displacement(x, y), unit="mm", cuts=(crack,))


class WindingCrack:
    """Two blocks that hinge apart about the tip of a winding crack, with a side branch. Nothing in it is elastic.

    The notch runs along y = 200 to x = 100. Points are x + iy in pixels.
    """

    NOTCH = (0, 200), (100, 200)
    FORK = 230

    def __init__(self, grey=0.0):
        self.speckle, self.grey = Speckle(size=520, seed=4), grey

    @staticmethod
    def height(x):
        past = np.maximum(x - 100, 0)
        return 200 + 28 * np.sin(past / 34) * np.tanh(past / 30) + 0.12 * past

    def length(self, end):
        x = np.linspace(100, end, 500)
        return np.abs(np.diff(x + 1j * self.height(x))).sum()

    def motion(self, z, end, opening):
        """For a crack that ends at x = `end`, and opens by `opening` for each √px behind that."""
        below = z.imag - self.height(z.real)
        half = opening * np.sqrt(np.maximum(end - z.real, 0) + 0j).real / 2
        # A third of the upper flank's travel is taken up by a branch that fades out within 60 px.
        branch = (z.real < self.FORK) & (below < -0.9 * (self.FORK - z.real)) if end > self.FORK + 60 else False
        fading = np.clip(1 - (self.FORK - z.real) / 60, 0, 1) * np.clip(1 + below / 60, 0, 1)
        return 1j * half * (np.where(below > 0, 1, -1) - 0.6 * branch * fading) + opening * (3 + 2j)

    def image(self, end, opening, rng):
        z, image = self.speckle.z[:400], np.full((400, 520), self.grey)
        for side in (1, -1):
            source = z
            for _ in range(8):  # the point of this flank that has moved onto each pixel
                line = self.height(source.real)
                depth = side * (source.imag - line)
                source = z - self.motion(source.real + 1j * (line + side * np.maximum(depth, 1e-3)), end, opening)
            image = np.where(depth >= 0, self.speckle.image(lambda _, source=source: source), image)
        return np.clip(image + rng.normal(0, 2, image.shape), 0, 255).astype(np.uint8)
