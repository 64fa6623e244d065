import numpy as np
import pytest

import owzh_lib as ow


def centroids(problem):
    return problem.nodes[problem.mesh.t].mean(axis=0).T


def test_arrays_are_rows_of_y_and_row_zero_is_lowest():
    problem = ow.Problem(ow.Medium([[1, 2, 3], [4, 5, 6]]), (6, 4), (0, 30, 10, 12))
    x, y = centroids(problem)
    assert np.array_equal(problem.a[0], 1 + x // 10 + 3 * (y > 11))


def test_functions_are_sampled_at_centroids():
    problem = ow.Problem(ow.Medium(lambda x, y: 3 + x, lambda x, y: 2 + y), 4)
    x, y = centroids(problem)
    assert np.allclose([problem.a[0], problem.K], [3 + x, 2 + y])


def test_velocity_and_density_give_a_and_K():
    problem = ow.Problem(ow.Medium.from_velocity(1500, [[1000, 2000]]), 2)
    assert np.allclose(problem.K * problem.a[0], 1500**2)
    assert set(problem.a[0]) == {1 / 1000, 1 / 2000}


def test_a_medium_keeps_its_own_copy():
    values = np.ones((2, 2))
    medium = ow.Medium(values)
    values[:] = -1
    assert (ow.Problem(medium, 2).a[0] == 1).all()


@pytest.mark.parametrize("name", ["a", "K"])
@pytest.mark.parametrize(
    "bad, word", [(0, "zero"), (-2, "negative"), (np.nan, "NaN"), (np.inf, "infinite")]
)
def test_bad_values_are_counted_and_placed(name, bad, word):
    values = np.ones((3, 4))
    values[1, 2:] = bad
    with pytest.raises(ValueError, match=rf"{name} must.*{word} in 2 of 12 cells.*\[1, 2\]"):
        ow.Medium(**{"a": 1, name: values})
    medium = ow.Medium(**{"a": 1, name: lambda x, y: np.where(x > 0, bad, 1)})
    with pytest.raises(ValueError, match=rf"{word} in 16 of 32 triangles, first at"):
        ow.Problem(medium, 4)


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: ow.Medium([1, 2, 3]), "1-D"),
        (lambda: ow.Medium(np.ones((0, 3))), "empty"),
        (lambda: ow.Medium("rock"), "real numbers"),
        (lambda: ow.Medium([[1j]]), "real numbers"),
        (lambda: ow.Medium(np.ma.masked_equal([[1, 2]], 2)), "NaN"),
        (lambda: ow.Medium.from_velocity(-1500), "velocity c.*negative"),
        (lambda: ow.Medium.anisotropic(1, 2, 1), "indefinite"),
        (lambda: ow.Problem(ow.Medium.anisotropic(1, lambda x, y: 2 * x, 1), 4), "indefinite"),
    ],
)
def test_bad_media_are_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_an_array_finer_than_the_mesh_warns():
    with pytest.warns(UserWarning, match=r"loses its small features.*cells=\(20, 21\)"):
        ow.Problem(ow.Medium(np.ones((3, 20))), (3, 20))


def test_percolation_is_a_seeded_fair_coin():
    first, again, other = (ow.Problem(ow.media.percolation(seed=s), 64).a[0] for s in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    assert set(first) == {10, 0.1}
    assert np.mean(first == 10) == pytest.approx(0.5, abs=0.03)


def test_the_channel_has_the_area_of_its_formula():
    share = np.mean(ow.Problem(ow.media.channel(100), 256).a[0] == 100)
    assert 4 * share == pytest.approx(1.6 * 0.04, rel=0.02)


def test_a_given_mesh_is_judged_in_each_direction():
    mesh = ow.mesh.rectangle((64, 8))
    assert ow.Problem(ow.Medium(np.ones((8, 64))), mesh).K.size == 1024
    with pytest.warns(UserWarning, match="only 64 × 8"):
        ow.Problem(ow.Medium(np.ones((64, 8))), mesh)


def test_the_lognormal_medium_has_its_deviations_and_its_spectrum(slope):
    problem = ow.Problem(ow.media.lognormal(256), 256)
    log_a, log_K = (
        np.log(field[: 256**2]).reshape(256, 256) for field in (problem.a[0], problem.K)
    )
    assert (log_a.std(), log_K.std()) == pytest.approx((1, 0.5))
    k = 256 * np.hypot(np.fft.fftfreq(256)[:, None], np.fft.fftfreq(256))
    amplitudes = np.abs(np.fft.fft2(log_a))
    assert amplitudes[k <= 3].max() < 1e-9
    assert slope(k[k > 3], amplitudes[k > 3]) == pytest.approx(-0.8, abs=0.03)


@pytest.mark.parametrize("kind", ["u1", "i2", "f2", "f4", ">f4"])
def test_an_array_of_any_type_is_worked_on_in_double_precision(kind):
    c = np.array([[200, 250]], kind)
    problem = ow.Problem(ow.Medium.from_velocity(c, c), 2)
    assert problem.K.dtype == float and set(problem.K) == {200.0**3, 250.0**3}
