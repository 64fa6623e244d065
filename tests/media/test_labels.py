import numpy as np
import pandas as pd
import pytest
import xarray as xr

import owzh_lib as ow

GRID = np.arange(1.0, 7).reshape(2, 3)


def as_sampled(field):
    return ow.Problem(ow.Medium(field), (3, 2)).a[0, :6].reshape(2, 3)


@pytest.mark.parametrize(
    "x, y",
    [
        ("x", "y"),
        ("X_km", "Depth (m)"),
        ("lon", "lat"),
        ("east", "north"),
        ("y", "z"),
        ("x", "row"),
        ("cdp", "z"),
    ],
)
def test_named_axes_are_obeyed_either_way_round_as_in_a_file(x, y, tmp_path):
    upright = xr.DataArray(GRID, dims=(y, x), name="a")
    for field in (upright, upright.T):
        assert np.array_equal(as_sampled(field), GRID)
        field.to_netcdf(tmp_path / "a.nc", engine="scipy")
        assert np.array_equal(ow.read_grid(tmp_path / "a.nc"), GRID)


def test_coordinates_that_fall_are_sorted():
    field = xr.DataArray(GRID[::-1], {"y": [20.0, 10.0], "x": [0, 1, 2]})
    assert np.array_equal(as_sampled(field), GRID)


def test_uneven_coordinates_warn():
    with pytest.warns(UserWarning, match="a's x coordinates are unevenly spaced"):
        ow.Medium(xr.DataArray(GRID, {"y": [0, 1], "x": [0, 1, 10]}))


def test_a_pivoted_table_is_obeyed_and_unnamed_axes_are_left_alone():
    table = pd.DataFrame(GRID.T).rename_axis(index="x", columns="z")
    for field in (table, pd.DataFrame(GRID, index=[5, 1]), xr.DataArray(GRID)):
        assert np.array_equal(as_sampled(field), GRID)


@pytest.mark.parametrize(
    "name, attributes", [("time", {}), ("level", {"positive": "down"}), ("level", {"axis": "Z"})]
)
def test_time_and_an_axis_marked_vertical_run_down(name, attributes):
    field = xr.DataArray(GRID, {name: (name, [1, 2], attributes)}, dims=(name, "lat"))
    assert np.array_equal(as_sampled(field), GRID)
    assert np.array_equal(as_sampled(field.T), GRID)


@pytest.mark.parametrize(
    "labelled",
    [
        xr.DataArray(GRID[:, :2], dims=("x", "z")),
        xr.DataArray(GRID, dims=("x", "z")),
        xr.DataArray(GRID, {"y": [20.0, 10.0], "x": [0, 1, 2]}),
    ],
)
def test_a_plain_array_is_refused_beside_one_of_its_shape_that_labels_move(labelled):
    with pytest.raises(ValueError, match=r"c is turned or sorted.*rho has the same shape"):
        ow.Medium.from_velocity(labelled, labelled.values)
    both = ow.Problem(ow.Medium.from_velocity(labelled, labelled), 6)
    assert np.allclose(both.K, both.a[0] ** -3)


def test_a_plain_array_that_cannot_be_mistaken_is_taken():
    turned = xr.DataArray(GRID.T, dims=("x", "z"))
    for a, K in [(turned, GRID), (turned.T, GRID), (turned, np.ones((3, 2)))]:
        assert np.array_equal(ow.Problem(ow.Medium(a, K), 6).a[0, :6], GRID[0].repeat(2))
