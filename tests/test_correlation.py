import numpy as np
import pytest
from helpers import Speckle, error
from scipy import ndimage

from fracdic import InputError, dic
from fracdic.dic import Status, _solver

PATTERN = Speckle()
REFERENCE, CENTRE, WHOLE = PATTERN.image(), PATTERN.centre, PATTERN.whole
INNER = np.s_[8:-8, 8:-8]


def similar(factor, shift):
    """The image and the motion of a turn and a scaling about the centre, then a shift."""
    return PATTERN.image(
        lambda z: (z - shift - CENTRE) / factor + CENTRE
    ), lambda z: (z - CENTRE) * (factor - 1) + shift


@pytest.mark.parametrize("shape", ["square", "circle"])
@pytest.mark.parametrize("interpolation", ["cubic", "quintic"])
@pytest.mark.parametrize("order", [1, 2])
def test_an_affine_motion_is_measured(shape, interpolation, order):
    deformed, motion = similar(1.004 + 0.006j, 2.3 - 1.6j)
    field = dic.correlate(REFERENCE, deformed, shape_order=order, subset_shape=shape, interpolation=interpolation)
    assert error(field, motion)[INNER].max() < 0.004
    assert field.zncc[INNER].min() > 0.999


@pytest.mark.parametrize("turn", [0.002, 0.015, 0.05, 0.3])
@pytest.mark.parametrize("options", [{}, {"shape_order": 2, "interpolation": "quintic", "subset_size": 37}])
def test_the_vector_paths_agree_with_the_general_one(turn, options, monkeypatch):
    deformed = similar(1.01 * np.exp(1j * turn), 0.9 + 0.2j)[0] + np.random.default_rng(0).normal(0, 1, WHOLE.shape)
    fast, usual = dic.correlate(REFERENCE, deformed, step=8, **options), _solver.kernel_options
    monkeypatch.setattr(_solver, "kernel_options", lambda settings: usual(settings)._replace(vectorise=False))
    general = dic.correlate(REFERENCE, deformed, step=8, **options)
    assert fast.valid.sum() > 250
    assert np.nanmax(np.hypot(fast.u - general.u, fast.v - general.v)[4:-4, 4:-4]) < 0.001


def test_quadratic_subsets_follow_curvature_that_affine_ones_smooth():
    deformed = PATTERN.image(lambda z: z - 1j * 2e-4 * (z.real - 100) ** 2)
    errors = [
        error(dic.correlate(REFERENCE, deformed, shape_order=order), lambda z: 2e-4j * (z.real - 100) ** 2)[
            INNER
        ].mean()
        for order in (1, 2)
    ]
    assert errors[0] == pytest.approx(2e-4 * (31**2 - 1) / 12, rel=0.1)
    assert errors[1] < 0.001


def test_a_motion_of_100_pixels_needs_no_seed():
    pattern = Speckle(320)
    field = dic.correlate(pattern.image(), pattern.image(lambda z: z - (100.4 - 30.2j)), step=8)
    assert field.valid[8:-3, 3:24].all()
    assert np.nanmax(error(field, lambda z: 100.4 - 30.2j)) < 0.05
    assert not field.valid[:, 29:].any()


@pytest.mark.parametrize("degrees", [25, 90, 200])
def test_any_rotation_is_found(degrees):
    deformed, motion = similar(np.exp(1j * np.radians(degrees)), 0)
    field = dic.correlate(REFERENCE, deformed, step=5, mask=dic.Disc((99.5, 99.5), 70))
    assert field.valid.sum() > 550
    assert np.nanmax(error(field, motion)) < 0.02
    assert np.nanmax(np.abs(dic.strain(field).major)) < 1e-3


def test_the_thread_count_changes_nothing():
    deformed = similar(1.003, 1.2)[0] + np.random.default_rng(1).normal(0, 3, WHOLE.shape)
    one, five = (dic.correlate(REFERENCE, deformed, step=2, threads=count) for count in (1, 5))
    for name in ("u", "v", "zncc", "status", "sigma"):
        np.testing.assert_array_equal(getattr(one, name), getattr(five, name))


def test_interpolation_bias_on_a_sharp_pattern():
    """Shifts by Fourier's theorem, of blots about 4 px wide."""
    blots = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(800, 800)), 5.5, mode="wrap") > 0
    spectrum = ndimage.fourier_gaussian(np.fft.fft2(blots), 2.8)

    def image(shift):
        return np.fft.ifft2(ndimage.fourier_shift(spectrum, (0, 4 * shift))).real[::4, ::4]

    images = {shift: image(shift) for shift in np.arange(0, 1, 0.125)}

    def bias(**options):
        return max(
            abs(dic.correlate(images[0], moved, step=6, **options).u[4:-4, 4:-4].mean() - shift)
            for shift, moved in images.items()
        )

    cubic, quintic, best = bias(), bias(interpolation="quintic"), bias(interpolation="quintic", prefilter_sigma=0.8)
    print(f"bias: cubic {cubic:.4f}, quintic {quintic:.4f}, with prefilter {best:.5f} px")
    assert best < quintic < cubic < 0.01
    assert best < 0.002


@pytest.mark.parametrize("options", [{}, {"subset_size": 21}, {"shape_order": 2}, {"prefilter_sigma": 0.8}])
@pytest.mark.parametrize("noise", [1, 5])
def test_the_uncertainty_matches_the_scatter(options, noise):
    pattern, rng = Speckle(400), np.random.default_rng(2)
    images = [pattern.image(lambda z, d=d: z - d) + rng.normal(0, noise, (400, 400)) for d in (0, 0.3 + 0.4j)]
    field = dic.correlate(*images, step=8, **options)[3:-3, 3:-3]
    ratio = np.sqrt((field.u.var() + field.v.var()) / 2 / np.mean(field.sigma**2))
    print(f"scatter over sigma: {ratio:.2f}")
    assert 0.8 < ratio < 1.25


@pytest.mark.parametrize("grey", [255, 128], ids=["glare", "bare"])
def test_points_on_a_spoilt_patch_are_nan_and_keep_their_zncc(grey):
    deformed = similar(1, 1.5)[0]
    deformed[70:130, 70:130] = grey
    field = dic.correlate(REFERENCE, deformed)
    patch = (np.abs(field.x - 98) < 25) & (np.abs(field.y - 100) < 25)
    assert np.isnan(field.u[patch]).all()
    assert (field.status[patch] != Status.OK).all()
    assert np.array_equal(field.valid, field.status == Status.OK)
    assert np.nanmax(field.znssd[~field.valid]) > 0.4
    reach = 30 + 15 + 4  # half the patch, half a subset, and the spline's ringing at the patch's edge
    overlaps = (np.abs(field.x - 98) < reach) & (np.abs(field.y - 100) < reach)
    assert error(field, lambda z: 1.5)[INNER][~overlaps[INNER]].max() < 0.005
    assert np.nanpercentile(error(field, lambda z: 1.5)[overlaps] / field.sigma[overlaps], 50) < 5


def test_unrelated_images_give_no_displacement():
    assert not dic.correlate(REFERENCE, Speckle(seed=1).image(), step=6).valid.any()


def test_the_speckled_area_is_found():
    inside = np.abs(PATTERN.z - CENTRE) < 70
    image = np.where(inside, REFERENCE, 20 + np.random.default_rng(0).normal(0, 1, inside.shape))
    found = dic.speckled_area(image)
    assert found[np.abs(PATTERN.z - CENTRE) < 62].all()
    assert not found[np.abs(PATTERN.z - CENTRE) > 73].any()


@pytest.mark.parametrize(
    ("region", "area"),
    [
        (dic.Polygon([(30, 30), (170, 30), (30, 170)]), 140**2 / 2),
        (dic.Disc((100, 100), 50), np.pi * 50**2),
        (dic.Annulus((100, 100), 30, 70), np.pi * (70**2 - 30**2)),
    ],
)
def test_subsets_stop_at_the_regions_edge(region, area):
    near = ndimage.binary_dilation(region.mask(WHOLE.shape), iterations=4)
    field = dic.correlate(REFERENCE, np.where(near, similar(1, 0.4)[0], Speckle(seed=2).image()), mask=region)
    assert 9 * field.valid.sum() == pytest.approx(area, rel=0.06)
    assert np.nanmax(error(field, lambda z: 0.4)) < 0.01


def test_a_subset_does_not_reach_across_a_gap_in_the_mask():
    mask = np.abs(PATTERN.z.imag - 100) > 3
    field = dic.correlate(REFERENCE, PATTERN.image(lambda z: z - np.sign(z.imag - 100)), mask=mask)[5:-5, 5:-5]
    assert field.valid[np.abs(field.y - 100) > 3].all()
    assert np.nanmax(error(field, lambda z: np.sign(z.imag - 100))) < 0.01


def test_neither_subsets_nor_strain_reach_across_a_cut():
    deformed = PATTERN.image(lambda z: z - (0.7 + 0.5j) * np.sign(z.imag - 100.5))
    field = dic.correlate(REFERENCE, deformed, cuts=[[(-20, 100.5), (220, 100.5)]])[5:-5, 5:-5]
    assert field.valid[np.abs(field.y - 100.5) > 3].all()
    assert np.nanmax(error(field, lambda z: (0.7 + 0.5j) * np.sign(z.imag - 100.5))) < 0.03
    assert np.nanmax(np.abs(dic.strain(field).yy)) < 1e-3


@pytest.mark.parametrize("side", [1, -1])
def test_points_on_a_cut_are_solved_with_one_flank(side):
    """They get no start from the other, which has slid away."""
    deformed = PATTERN.image(lambda z: z - 4 * np.sign(z.imag - 99))
    field = dic.correlate(REFERENCE, deformed, cuts=[[(-20, 99), (220, 99)][::side]])[8:-8, 8:-8]
    assert field.valid.all()
    assert np.abs(field.u[field.y == 99] - 4 * side).max() < 0.03


def test_strains_of_a_stretch_and_a_finite_turn():
    x, y = np.meshgrid(np.arange(0, 60, 3.0), np.arange(0, 60, 3.0))
    w = (1.1 * x + 0.96j * y) * np.exp(0.5j) - (x + 1j * y)
    field = dic.Field.from_arrays(x, y, w.real, w.imag)
    green, small = dic.strain(field), dic.strain(field, kind="small")
    np.testing.assert_allclose(green.major, (1.1**2 - 1) / 2, atol=1e-9)
    np.testing.assert_allclose(green.minor, (0.96**2 - 1) / 2, atol=1e-9)
    np.testing.assert_allclose(green.angle_deg, 0, atol=1e-6)
    np.testing.assert_allclose(small.xx, 1.1 * np.cos(0.5) - 1, atol=1e-9)


def test_lens_distortion_is_removed():
    import cv2

    lens = dic.Lens.radial(-0.06, WHOLE.shape)
    matrix = np.array([[lens.focal[0], 0, 99.5], [0, lens.focal[1], 99.5], [0, 0, 1]])

    def ideal(z):
        points = np.column_stack([z.real.ravel(), z.imag.ravel()])[:, None]
        return (cv2.undistortPoints(points, matrix, np.array(lens.coefficients), P=matrix) @ (1, 1j)).reshape(z.shape)

    images = PATTERN.image(ideal), PATTERN.image(lambda z: ideal(z) - 8)
    assert error(dic.correlate(*images), lambda z: 8)[INNER].max() > 0.2
    assert error(dic.correlate(*images, lens=lens), lambda z: 8)[INNER].max() < 0.02


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"subset_size": 30}, "subset_size"),
        ({"step": 0}, "step"),
        ({"mask": np.ones((5, 5))}, "mask"),
        ({"cuts": [(1, 2)]}, "cut"),
    ],
)
def test_wrong_arguments_are_named(arguments, named):
    with pytest.raises(InputError, match=named):
        dic.correlate(REFERENCE, REFERENCE, **arguments)
