import re

import numpy as np
import pytest

import owzh_lib as ow


@pytest.mark.parametrize("p, q", [(1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (1, -3)])
def test_layers_at_any_angle_give_backuss_tensor(p, q):
    """Across a = 2 + sin s the harmonic mean is √3, and along it the mean is 2."""
    normal = np.array([p / 3, q]) / np.hypot(p / 3, q)
    exact = 2 * np.eye(2) + (np.sqrt(3) - 2) * np.outer(normal, normal)
    medium = ow.Medium(lambda x, y: 2 + np.sin(2 * np.pi * (p * x / 3 + q * y)))
    coarse, fine = (
        np.abs(ow.effective_tensor(ow.Problem(medium, n, (0, 3, 0, 1))) - exact).max()
        for n in (64, 128)
    )
    assert fine < 1e-3 and fine < coarse / 3.5 + 1e-12


def test_a_smooth_self_dual_medium_gives_the_identity():
    """A quarter turn takes a to 1/a."""
    medium = ow.Medium(lambda x, y: np.exp(2 * np.sin(np.pi * x) * np.sin(np.pi * y)))
    assert ow.effective_tensor(ow.Problem(medium, 128)) == pytest.approx(np.eye(2), abs=1e-3)


@pytest.mark.filterwarnings("ignore:the mesh is too coarse")
def test_it_lies_between_the_two_means(rough_medium):
    problem = ow.Problem(rough_medium, (36, 24), (0, 2, -3, 1))
    low, high = np.linalg.eigvalsh(ow.effective_tensor(problem))
    assert 1 / np.mean(1 / problem.a[0]) < low < high < np.mean(problem.a[0])


@pytest.mark.parametrize("cells", [1, (5, 3), 330])
def test_a_constant_matrix_comes_back_in_any_units(cells):
    medium, box = ow.Medium.anisotropic(2e-9, 1e-9, 3e-9), (5e5, 5e5 + 30, 0, 10)
    found = ow.effective_tensor(ow.Problem(medium, cells, box, "neumann"))
    assert 1e9 * found == pytest.approx(np.array([[2, 1], [1, 3]]))


@pytest.mark.filterwarnings("ignore:the mesh is too coarse")
def test_it_depends_neither_on_where_the_cell_starts_nor_on_how_many_periods_it_holds(rng):
    a = 10 ** rng.uniform(-2, 2, (6, 6))
    one, shifted, four = (
        ow.effective_tensor(ow.Problem(ow.Medium(cell), 2 * len(cell)))
        for cell in (a, np.roll(a, (2, 5), (0, 1)), np.tile(a, (2, 2)))
    )
    assert shifted == pytest.approx(one) and four == pytest.approx(one)


def test_a_given_mesh_is_refused():
    with pytest.raises(ValueError, match="cells and extent"):
        ow.effective_tensor(ow.Problem(ow.Medium(1), ow.mesh.disc(2)))


def test_a_checkerboard_warns_with_two_bounds_that_more_cells_bring_nearer():
    cells, gaps = 8, []
    for _ in range(3):
        with pytest.warns(ow.AccuracyWarning, match="only an upper bound") as caught:
            found = ow.effective_tensor(ow.Problem(ow.Medium([[1, 0.01], [0.01, 1]]), cells))
        message = str(caught[0].message)
        upper, lower = map(float, re.findall(r"0\.\d+", message))
        assert upper == pytest.approx(found[0, 0], rel=0.01) and lower < 0.1 < upper
        assert np.sqrt(lower * upper) == pytest.approx(0.1, rel=0.01)  # Keller's exact value
        cells = eval(message.partition("cells=")[2])
        gaps.append(upper - lower)
    assert gaps[2] < gaps[1] < gaps[0]


@pytest.mark.filterwarnings("ignore:the mesh is too coarse")
def test_layers_that_do_not_fit_the_cells_warn():
    medium = ow.Medium([[1, 1, 0.01]])
    with pytest.warns(ow.AccuracyWarning, match=r"3 × 1 pixels do not fit.*cells=\(6, 4\)"):
        assert ow.effective_tensor(ow.Problem(medium, 4))[0, 0] > 1.2 * 3 / 102
    assert ow.effective_tensor(ow.Problem(medium, (6, 4)))[0, 0] == pytest.approx(3 / 102)
