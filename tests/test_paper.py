"""The paper's first example, at the paper's size."""

import pytest

import owzh_lib as ow


@pytest.fixture(scope="module")
def problem():
    return ow.Problem(ow.media.trigonometric(), 256)


@pytest.mark.parametrize("name", ["constant", "sine", "gaussian"])
def test_the_trigonometric_tables(problem, name):
    source = getattr(ow.sources, name)()
    fine = problem.solve(source, [1])
    for cells, tolerance in ((4, 0.08), (8, 0.08), (16, 0.25)):
        errors = ow.relative_errors(ow.homogenize(problem, cells).solve(source, [1]), fine)
        printed = ow.paper.TABLES[f"trigonometric-{name}"][256, cells]
        assert errors == pytest.approx(printed, rel=tolerance)


@pytest.mark.usefixtures("any_resolution")
def test_the_methods_come_in_the_papers_order(problem):
    source = ow.sources.constant()
    fine = problem.solve(source, [1])
    spline, linear, lfem, plain = (
        ow.relative_errors(ow.homogenize(problem, 8, method).solve(source, [1]), fine).l2
        for method in ("spline", "linear", "lfem", "plain-linear")
    )
    assert spline < linear < lfem < plain
