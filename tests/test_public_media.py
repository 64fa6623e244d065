"""Real media, from file to traces. The files are other people's, and are not in the repository."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pytest

import owzh_lib as ow


@pytest.mark.parametrize(
    "name, options, shape, low, high",
    [
        ("marmousi_II_marine.vp", {"shape": (500, 174), "axes": "xy"}, (174, 500), 1500, 4766.6),
        ("marmousi_II_marine.rho", {"shape": (500, 174), "axes": "xy"}, (174, 500), 1010, 2627),
        ("marm_20.dat", {}, (152, 550), 1.5, 4.7),
        ("spe10_layer35.tar.gz", {"shape": (220, 60), "column": 0}, (220, 60), 0.002163, 8412.63),
        ("avenir.segy", {}, (776, 1068), 0, 3672.6),
        ("berea_slice200.png", {}, (400, 400), 0, 255),
    ],
)
def test_each_file_loads_to_its_shape_and_range(media_dir, name, options, shape, low, high):
    grid = ow.read_grid(media_dir / name, **options)
    assert grid.shape == shape
    assert (grid.min(), grid.max()) == pytest.approx((low, high), rel=1e-3)


def test_zero_velocities_are_refused_with_count_and_place(media_dir):
    velocity = ow.read_grid(media_dir / "avenir.segy")
    with pytest.raises(
        ValueError, match=rf"zero in {(velocity == 0).sum():,} of 828,768.*first at"
    ):
        ow.Medium.from_velocity(velocity)


def pulse(duration):
    return ow.Source(1.0, lambda t: np.sin(np.pi * t / duration) ** 2)


def test_marmousi2_gives_the_independent_errors(media_dir):
    c, rho = (
        ow.read_grid(media_dir / f"marmousi_II_marine.{name}", (500, 174), "xy")
        for name in ("vp", "rho")
    )
    assert (c[0] == 1500).all()  # the sea is on top
    problem = ow.Problem(ow.Medium.from_velocity(c, rho), (500, 174), (0, 10_000, 0, 3480))
    times, receivers = np.linspace(0, 2, 21), [(x, 500) for x in range(1000, 10_000, 1000)]
    fine = problem.solve(pulse(2), times)
    coarse = {
        method: ow.homogenize(problem, (24, 8), method).solve(pulse(2), times)
        for method in ("plain-spline", "spline", "smoothed")
    }
    errors = {method: ow.relative_errors(coarse[method], fine).l2 for method in coarse}
    assert errors["plain-spline"] == pytest.approx(0.057, rel=0.3)
    assert errors["spline"] == pytest.approx(0.0078, rel=0.3)
    assert errors["smoothed"] < 0.02
    traces = fine.at(receivers)
    assert np.linalg.norm(coarse["smoothed"].at(receivers) - traces) < 0.02 * np.linalg.norm(traces)


def test_wet_berea_sandstone_runs_from_file_to_traces(media_dir):
    pore = ow.read_grid(media_dir / "berea_slice200.png") == 255
    medium = ow.Medium.from_velocity(np.where(pore, 1500, 6000), np.where(pore, 1000, 2650))
    problem = ow.Problem(medium, 400, (0, 2e-3, 0, 2e-3))
    end = problem.crossing_time
    times, receivers = np.linspace(0, end, 11), [(5e-4, 1e-3), (1.5e-3, 4e-4)]
    fine = problem.solve(pulse(end), times)
    coarse = ow.homogenize(problem, 8, "smoothed").solve(pulse(end), times)
    assert ow.relative_errors(coarse, fine).l2 < 0.02
    traces = fine.at(receivers)
    assert np.linalg.norm(coarse.at(receivers) - traces) < 0.02 * np.linalg.norm(traces)


def test_the_books_lines_for_marmousi2_give_the_fine_traces(media_dir, monkeypatch):
    chapter = nbformat.read(Path(__file__).parents[1] / "notebooks/13_your_own_medium.ipynb", 4)
    (lines,) = re.findall(r"```python\n(.*?)```", "".join(c.source for c in chapter.cells), re.S)
    monkeypatch.chdir(media_dir)
    exec(lines, names := {"np": np, "ow": ow})
    source = ow.sources.point((5000, 200), ow.sources.ricker(1.0))
    fine = names["problem"].solve(source, names["shot"].times).at([(2000, 300), (8000, 300)])
    assert np.linalg.norm(names["traces"][:, [19, 79]] - fine) < 0.05 * np.linalg.norm(fine)
