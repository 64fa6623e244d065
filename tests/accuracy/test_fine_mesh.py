"""The fine solver's warnings, each beside the error that it speaks of."""

import re
import warnings

import numpy as np
import pytest
from support import distance

import owzh_lib as ow
from owzh_lib.accuracy import excess_stiffness_of

RICKER = ow.sources.ricker
WATER = ow.Medium.from_velocity(1500, 1000)
DUCT = {"x0": "neumann", "x1": "neumann", "y0": "absorbing", "y1": "absorbing"}


def test_the_two_bounds_of_a_checkerboard_are_its_two_means():
    board = ow.Problem(ow.media.checkerboard(10, squares=96), 96)
    assert np.exp(excess_stiffness_of(board)) == pytest.approx(5.05, rel=0.05)


@pytest.mark.parametrize(
    "medium", [WATER, ow.media.laminate(100, 32), ow.Medium.anisotropic(2, 1, 3)]
)
def test_layers_and_uniform_media_have_no_excess(medium):
    assert excess_stiffness_of(ow.Problem(medium, 64)) == 0


def test_a_few_patches_find_one_rough_corner_and_give_it_its_share():
    rough = np.where(np.random.default_rng(0).random((240, 240)) < 0.5, 3, 1 / 3)
    corner = np.ones((240, 240))
    corner[:60, :60] = rough[:60, :60]
    whole, part = (excess_stiffness_of(ow.Problem(ow.Medium(a), 240)) for a in (rough, corner))
    assert part == pytest.approx(whole / 16, rel=0.3)


def test_rough_pixels_warn_in_every_solver_that_shares_their_error():
    a = 4 ** np.random.default_rng(0).uniform(-1, 1, (96, 96))
    problem = ow.Problem(ow.Medium(a), 96)
    shot = ow.sources.point((0.1, -0.2), RICKER(0.7)), np.linspace(0, 3, 61), [(0.5, 0.5)]
    truth = ow.effective_medium(ow.Medium(a), 48).record(*shot)
    matrix = ow.effective_medium(ow.Medium.anisotropic(a, 0, a), 48)
    for solver in (problem, ow.homogenize(problem, 12), ow.upscale(problem, 48), matrix):
        with pytest.warns(ow.AccuracyWarning, match=r"too stiff.*effective_medium") as caught:
            error = distance(solver.record(*shot), truth)
        said = int(re.search(r"(\d+)% off", str(caught[0].message))[1]) / 100
        assert error > 0.1 and 1 / 2 < said / error < 2


@pytest.mark.slow
def test_the_lognormal_medium_on_its_own_pixels_names_the_cure():
    problem = ow.Problem(ow.media.lognormal(512), 512)
    source = ow.sources.point((0.1, -0.2), RICKER(1.5))
    with pytest.raises(ow.AccuracyWarning, match=r"too stiff.*effective_medium"):
        problem.record(source, np.linspace(0, 2, 201), [(0.65, 0)])


@pytest.mark.parametrize("columns", [1, 4])
def test_a_thin_slow_layer_counts(columns):
    soil = ow.Medium.from_velocity(np.where(np.arange(100)[:, None] < 3, 300, 3000), 2000)
    source, times = ow.sources.point((5, 700), RICKER(10)), np.linspace(0, 1, 201)

    def column(rows):
        return ow.Problem(soil, (columns, rows), (0, 10, 0, 1000), DUCT | {"y0": "neumann"})

    truth = column(3200).record(source, times, [(5, 0)])
    for rows in (100, 200, 400):
        with pytest.warns(ow.AccuracyWarning, match="too coarse for this wave"):
            assert distance(column(rows).record(source, times, [(5, 0)]), truth) > 0.1
        with pytest.warns(ow.AccuracyWarning, match="too coarse for this wave"):
            column(rows).solve(source, times)


def test_a_slow_pocket_counts_only_if_a_receiver_is_in_it():
    c = np.full((100, 100), 3000.0)
    c[:4, 48:52] = 300
    problem = ow.Problem(ow.Medium.from_velocity(c), 100, (0, 1000, 0, 1000), "neumann")
    shot = ow.sources.point((500, 500), RICKER(5)), np.linspace(0, 0.7, 50)
    problem.record(*shot, [(200, 500)])
    with pytest.warns(ow.AccuracyWarning, match=r"such as that at \(500, 20\)"):
        problem.record(*shot, [(500, 20)])


def sponged(cells):
    def rate(x, y):
        return 150 * (np.maximum(np.maximum(abs(x), abs(y)) - 1000, 0) / 400) ** 2

    return ow.Problem(ow.Medium.from_velocity(2000, 1, rate), cells, (-1400, 1400, -1400, 1400))


def test_a_sponge_hides_no_error_on_the_way_to_it():
    with pytest.raises(ow.AccuracyWarning, match="too coarse for this wave"):
        sponged(256).record(ow.sources.point((0, 0), RICKER(10)), [0.7], [(900, 0)])


@pytest.mark.slow
def test_a_wave_that_has_died_in_the_sponge_loses_no_more_phase():
    shot = ow.sources.point((0, 0), RICKER(2.5)), np.linspace(0, 8, 401), [(900, 0)]
    assert distance(sponged(128).record(*shot), sponged(256).record(*shot)) < 0.05


@pytest.mark.parametrize("cause", ["sampled", "ricker"])
def test_a_wavelet_that_begins_before_zero_is_named(cause):
    ticks = np.linspace(-0.25, 0.25, 251)
    wavelet = RICKER(10, delay=-0.1)
    if cause == "sampled":
        wavelet = ow.sources.sampled(ticks, wavelet(ticks))
    problem = ow.Problem(WATER, 32, (0, 100, 0, 100))
    for solver in (problem, ow.homogenize(problem, 4), ow.upscale(problem, 16)):
        with pytest.raises(ow.AccuracyWarning, match=rf"begins at t = -0\.1.*71% of it.*{cause}"):
            solver.solve(ow.sources.point((50, 50), wavelet), [0.1])


def test_a_pulse_between_absorbing_sides_settles_where_the_warning_says():
    def pulse(t):
        return np.exp(-(((t - 0.2) / 0.05) ** 2))

    pool = ow.Problem(WATER, 100, (0, 1000, 0, 1000), "absorbing")
    with pytest.warns(ow.AccuracyWarning, match=r"will settle at 33.2.*ricker"):
        trace = pool.record(ow.sources.point((500, 500), pulse), [4], [(700, 500)])
    assert trace.item() == pytest.approx(0.05 * np.sqrt(np.pi) * 1500 * 1000 / 4000, rel=0.01)
    pool.record(ow.sources.point((500, 500), RICKER(3)), [4], [(700, 500)])
    duct = ow.Problem(WATER, (1, 400), (0, 10, 0, 1000), DUCT)
    duct.record(ow.sources.point((5, 500), pulse), [4], [(5, 700)])


def test_air_that_the_wave_hardly_enters_draws_no_warning():
    is_air = np.arange(10)[:, None] < 1
    ground = ow.Medium.from_velocity(np.where(is_air, 340, 3000), np.where(is_air, 1.2, 2400))
    shot = ow.sources.point((500, 300), RICKER(10)), np.linspace(0, 0.5, 101), [(500, 150)]
    coarse, fine = (ow.Problem(ground, n, (0, 1000, 0, 1000), "absorbing") for n in (200, 400))
    assert distance(coarse.record(*shot), fine.record(*shot)) < 0.01


@pytest.mark.parametrize("columns, width", [(1, 100), (1, 1000), (2, 20)])
@pytest.mark.parametrize("shape", ["point", "sheet"])
def test_a_plane_wave_in_a_rigid_duct_is_judged_along_the_duct(columns, width, shape):
    source = ow.sources.point((width / 2, 200), RICKER(10))
    if shape == "sheet":
        source = ow.Source(lambda x, y: np.exp(-(((y - 200) / 15) ** 2)), RICKER(10))
    shot = source, np.linspace(0, 0.7, 141), [(0, 800)]

    def duct(rows):
        return ow.Problem(WATER, (columns, rows), (0, width, 0, 1000), DUCT)

    truth = duct(2000).record(*shot)
    assert distance(duct(1000).record(*shot), truth) < 0.01
    with pytest.warns(ow.AccuracyWarning, match="too coarse for this wave"):
        assert distance(duct(80).record(*shot, dt=1e-3), truth) > 0.1


def test_no_check_means_no_warning_and_the_same_answer():
    problem = ow.Problem(ow.media.percolation(), 64)
    shot = ow.sources.point((0, 0), RICKER(5, delay=-0.2)), [0.5, 1], [(0.3, 0.3)], 1.0
    effective = ow.effective_medium(ow.media.percolation(), 16)
    for solver in (problem, ow.homogenize(problem, 4), ow.upscale(problem, 16), effective):
        with warnings.catch_warnings(record=True, action="always") as caught:
            checked = solver.record(*shot)
        assert {one.category for one in caught} == {ow.AccuracyWarning}
        assert np.array_equal(solver.record(*shot, check=False), checked)
        solver.solve(*shot[:2], 1.0, check=False)
