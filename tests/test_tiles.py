"""The tiles' window sums give the answers of the per-subset kernel."""

import numpy as np
import pytest
from helpers import Speckle, WindingCrack
from scipy import ndimage

from fracdic import dic
from fracdic.dic import _dense, _reference, _solver
from fracdic.io import read_image

PATTERN = Speckle(260)


@pytest.fixture
def compared(monkeypatch):
    """Correlates both ways, checks that they agree, and returns the share of points that the tiles solved."""

    def compare(*images, **options):
        counts, usual = [], _solver.solve_dense
        monkeypatch.setattr(_solver, "solve_dense", lambda *given: counts.append(usual(*given)) or 0)
        tiled = dic.correlate(*images, **options)
        monkeypatch.setattr(_reference, "suits", lambda _: False)
        single = dic.correlate(*images, **options)
        assert (tiled.valid != single.valid).mean() < 0.001
        assert np.nanpercentile(np.hypot(tiled.u - single.u, tiled.v - single.v), 99) < 0.003
        assert np.nanpercentile(np.abs(tiled.zncc - single.zncc)[single.valid], 99) < 0.001
        assert np.nanpercentile(np.abs(tiled.sigma / single.sigma - 1), 99) < 0.05
        return sum(counts) / single.valid.sum()

    return compare


def noisy(*images):
    rng = np.random.default_rng(0)
    return [image + rng.normal(0, 2, image.shape) for image in images]


@pytest.mark.parametrize(
    ("size", "step", "shape"),
    [(31, 3, "square"), (35, 3, "circle"), (15, 1, "square"), (21, 7, "circle"), (71, 4, "square")],
)
def test_a_wavy_field_under_other_light(compared, size, step, shape):
    deformed = PATTERN.image(lambda z: z * (1.01 + 0.03j) - 3 - 2j + 0.2j * np.sin(z.real / 40))
    images = noisy(PATTERN.image(), deformed * np.linspace(0.6, 0.9, 260) + 30)
    share = compared(*images, subset_size=size, step=step, subset_shape=shape)
    assert share > (0.95 if size >= 31 else 0.5)  # small subsets in noise stray further from their prediction


@pytest.mark.parametrize(("size", "shape"), [(31, "square"), (41, "circle")])
def test_second_order_subsets_on_a_curved_field(compared, size, shape):
    deformed = PATTERN.image(lambda z: z * (1.01 + 0.02j) - 3 - 2j + 0.5j * np.sin(z.real / 25) + 1e-4 * z.imag**2)
    assert compared(*noisy(PATTERN.image(), deformed), subset_size=size, subset_shape=shape, shape_order=2) > 0.9


def test_the_wider_lattice_of_a_large_region(compared, monkeypatch):
    monkeypatch.setattr(_dense, "_LARGE_REGION", 1000)
    assert _dense.lattice_stride(dic.Settings(step=3), 260**2) == 16
    deformed = PATTERN.image(lambda z: z * (1.01 + 0.03j) - 3 - 2j + 0.2j * np.sin(z.real / 40))
    assert compared(*noisy(PATTERN.image(), deformed), subset_size=31, step=3) > 0.95


def test_a_region_whose_gap_parts_the_subsets(compared):
    mask = dic.Annulus((130, 130), 25, 115).mask((260, 260))
    mask[128:132, :130] = False
    images = noisy(PATTERN.image(), PATTERN.image(lambda z: z * 1.003 + 0.4))
    assert 0.85 < compared(*images, mask=mask) < 1


def test_a_crack_that_is_not_cut_is_left_to_single_subsets(compared):
    crack, rng = WindingCrack(), np.random.default_rng(0)
    assert 0.7 < compared(crack.image(100, 0, rng), crack.image(300, 0.1, rng), cuts=[crack.NOTCH]) < 0.99


@pytest.mark.parametrize(("turn", "share"), [(0.3, 1), (-0.2, 1), (0.7, 0)])
def test_steep_turns(compared, turn, share):
    turned = PATTERN.image(lambda z: (z - PATTERN.centre) * np.exp(1j * turn) + PATTERN.centre)
    assert compared(*noisy(PATTERN.image(), turned)) == pytest.approx(share, abs=0.02)


def test_real_photographs(compared, shared):
    first, *_, last = sorted((shared / "public/open_hole_tension").glob("*.tiff"))
    assert compared(read_image(first), read_image(last)) > 0.99


@pytest.fixture
def drawn_past_the_edges():
    """A stretched strip with a hole before a blank background, and its true displacement in x + iy."""

    def moved(z):
        return z * (1.004 + 0.003j) - 1.3 + 0.4j

    def on_specimen(z):
        return np.clip(np.minimum(90 - abs(z.real - 130), abs(z - (130 + 130j)) - 35) + 0.5, 0, 1)

    def source(z):
        return (z + 1.3 - 0.4j) / (1.004 + 0.003j)

    images = PATTERN.image() * on_specimen(PATTERN.z), PATTERN.image(source) * on_specimen(source(PATTERN.z))
    return noisy(*(ndimage.gaussian_filter(image, 0.8) for image in images)), (moved(PATTERN.z) - PATTERN.z)[::3, ::3]


def test_slivers_of_pattern_are_kept_and_err_less_than_when_iterated(drawn_past_the_edges, monkeypatch):
    images, truth = drawn_past_the_edges
    tiled = dic.correlate(*images, mask=PATTERN.whole)
    monkeypatch.setattr(_reference, "suits", lambda _: False)
    single = dic.correlate(*images, mask=PATTERN.whole)
    assert tiled.valid[single.valid].mean() > 0.998
    errors = [np.abs(field.u + 1j * field.v - truth) for field in (tiled, single)]
    differs = np.hypot(tiled.u - single.u, tiled.v - single.v) > 0.01
    assert differs.sum() > 100
    assert np.linalg.norm(errors[0][differs]) < 0.5 * np.linalg.norm(errors[1][differs])
    assert np.nanmax(errors[0]) < np.nanmax(errors[1])


def test_edges_and_blank_background_are_settled_by_the_tiles(drawn_past_the_edges, monkeypatch):
    before, usual = [], _solver.FrameSolver._spread_everywhere

    def spread(solver):
        before.append(solver.solution.status.copy())
        usual(solver)

    monkeypatch.setattr(_solver.FrameSolver, "_spread_everywhere", spread)
    field = dic.correlate(*drawn_past_the_edges[0], mask=PATTERN.whole)
    clear_of_the_border = np.s_[8:-8, :]
    assert (field.status != before[0])[clear_of_the_border].mean() < 0.02
    assert (field.status[20:-20, 2:7] == dic.Status.LOW_CORRELATION).mean() > 0.3


def test_a_faint_part_that_jumps_is_still_found():
    """A tenth of the contrast counts as faint, and the nearest bright points predict the wrong place for it."""
    is_faint = PATTERN.z.real > 130
    light = np.where(is_faint, 0.1, 1)
    images = PATTERN.image() * light, PATTERN.image(lambda z: z - 6j * is_faint) * light
    field = dic.correlate(*images, mask=PATTERN.whole)
    beyond = (field.x > 147) & (field.x < 240) & (field.y > 20) & (field.y < 230)
    assert np.abs(field.v[beyond] - 6).max() < 0.02


@pytest.mark.parametrize("cut", 126.6 + np.arange(8))
def test_a_subset_beside_an_open_crack_takes_nothing_from_the_far_flank(cut, monkeypatch):
    """Pixels are sampled in blocks, and the cut is tried in each column of one."""

    def opened(gap):
        x = PATTERN.z.real - cut
        image = PATTERN.image(lambda z: z - np.sign(x) * gap / 2)
        return np.where(abs(x) < gap / 2 + 0.9, 128, image)

    images, cuts = (opened(0), opened(6)), [[(cut, 0), (cut, 260)]]
    tiled = dic.correlate(*images, step=1, cuts=cuts, mask=PATTERN.whole)
    monkeypatch.setattr(_reference, "suits", lambda _: False)
    single = dic.correlate(*images, step=1, cuts=cuts, mask=PATTERN.whole)
    beside = (abs(tiled.x - cut) < 30) & (abs(tiled.y - 130) < 100) & single.valid
    assert np.hypot(tiled.u - single.u, tiled.v - single.v)[beside].max() < 0.003


def test_both_flanks_of_a_wide_crack_are_solved_in_tiles(compared):
    """The flanks lie too far apart for one tile's warp."""
    x = PATTERN.z.real - 110
    opened = np.where(abs(x) < 10, 0, PATTERN.image(lambda z: z - 10 * np.sign(x)))
    assert compared(*noisy(PATTERN.image(), opened), cuts=[[(110, 0), (110, 260)]], mask=PATTERN.whole) > 0.8
