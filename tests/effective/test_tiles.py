"""A large medium, tile by tile. The tiles are shrunk here, so that a small medium has several."""

import multiprocessing
import pickle
import tracemalloc
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster
from support import distance

import owzh_lib as ow
from owzh_lib.effective import tiling

RECEIVERS = np.column_stack([np.linspace(-0.9, 0.9, 19), np.full(19, 0.02)])
SHOT = ow.sources.point((-0.3, -0.2), ow.sources.ricker(1.2)), np.linspace(0, 2.5, 51), RECEIVERS


@pytest.fixture
def shrink(monkeypatch):
    def shrink(core=40):
        monkeypatch.setattr(tiling, "WHOLE", 0)
        monkeypatch.setattr(tiling, "CORE", core)
        monkeypatch.setattr(tiling, "HALOS_PER_CORE", (1,))

    return shrink


class Recorder(Executor):
    """Runs each job after a trip through pickle, and notes its size."""

    def __init__(self, fail_at=None):
        self.sizes, self.futures, self.fail_at = [], [], fail_at

    def submit(self, job):
        parcel, future = pickle.dumps(job), Future()
        if self.fail_at is None or len(self.sizes) < self.fail_at:
            future.set_result(pickle.loads(parcel)())
        elif len(self.sizes) == self.fail_at:
            future.set_exception(MemoryError("no room"))
        self.sizes.append(len(parcel))
        self.futures.append(future)
        return future


def rough():
    return ow.media.lognormal(288, seed=3)


def channels(contrast=300):
    """Stiff lines two pixels wide, of many lengths and directions, that cross the seams."""
    rng = np.random.default_rng(0)
    y, x = np.mgrid[:288, :288]
    a = np.exp(0.3 * rng.normal(size=x.shape))
    for x0, y0, angle, reach in rng.uniform((0, 0, 0, 40), (288, 288, np.pi, 120), (6, 4)):
        along = (x - x0) * np.cos(angle) + (y - y0) * np.sin(angle)
        across = (y - y0) * np.cos(angle) - (x - x0) * np.sin(angle)
        a[(np.abs(along) < reach) & (np.abs(across) < 1)] = contrast
    return ow.Medium(a)


@pytest.mark.slow
@pytest.mark.parametrize("medium, is_widened", [(rough, False), (channels, True)])
def test_tiled_and_whole_give_the_same_traces_and_no_seam_shows(medium, is_widened, shrink):
    whole = ow.effective_medium(medium(), 96)
    shrink(96)
    tiled = ow.effective_medium(medium(), 96, executor=(jobs := Recorder()))
    assert len(jobs.sizes) > 9 if is_widened else len(jobs.sizes) == 9
    assert distance(tiled.record(*SHOT, check=False), whole.record(*SHOT, check=False)) < 0.003
    assert np.abs(tiled.K / whole.K - 1).max() < 0.02
    assert (np.abs(tiled.a - whole.a) / (whole.a[0] + whole.a[2])).max() < 0.02
    assert tiled.problem.mass.sum() == pytest.approx(whole.problem.mass.sum(), rel=1e-10)


@pytest.mark.slow
def test_a_channel_that_outreaches_the_widest_halo_warns(shrink, monkeypatch):
    shrink(96)
    monkeypatch.setattr(ow.limits, "MAX_NODES", 170**2)
    with pytest.warns(ow.AccuracyWarning, match="stiff channel.*tile of rows.*MAX_NODES"):
        ow.effective_medium(channels(1e4), 96)
    monkeypatch.setattr(ow.limits, "MAX_NODES", 1000**2)  # as the warning says
    ow.effective_medium(channels(1e4), 96)


@pytest.mark.parametrize("tilt", [None, 0.4])
def test_a_constant_medium_shows_no_seam_where_nothing_divides(tilt, shrink):
    shrink()
    medium = ow.Medium(2, 3, 4) if tilt is None else ow.Medium.anisotropic(2, tilt, 2, 3, 4)
    found = ow.effective_medium(medium, (37, 29), (5, 8, 0, 1), pixels=(101, 83))
    assert np.allclose(found.a.T, [2, tilt or 0, 2], atol=1e-7)
    assert np.allclose([found.K / 3, found.damping / 4], 1, rtol=1e-7)
    assert found.to_grid([(6, 0.5)])[0] == pytest.approx([6, 0.5], abs=1e-7)


@pytest.mark.parametrize("isotropic", [False, True])
@pytest.mark.slow
def test_tiles_take_any_kind_of_coefficient_and_side(isotropic, rng, shrink):
    c = rng.uniform(1, 2, (45, 30)).astype(np.float32)
    medium = ow.Medium.from_velocity(c, lambda x, y: 2 + np.sin(40 * x * y), [[0], [1], [0]])
    sides = {"x0": "absorbing", "x1": "matched", "y0": "neumann", "y1": "dirichlet"}
    options = {"boundary": sides, "pixels": (100, 90), "isotropic": isotropic}
    whole = ow.effective_medium(medium, (45, 40), **options)
    shrink()
    tiled = ow.effective_medium(medium, (45, 40), **options)
    assert 0 < distance(tiled.record(*SHOT, check=False), whole.record(*SHOT, check=False)) < 0.003


@pytest.mark.slow
def test_the_result_does_not_depend_on_who_does_the_work(shrink, tmp_path):
    shrink()
    medium = ow.Medium(lambda x, y: 2 + np.sin(90 * x * y))  # which plain pickle cannot send
    alone = ow.effective_medium(medium, 40, pixels=80)
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        ThreadPoolExecutor(2) as threads,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes,
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        executors = threads, processes, client.get_executor()
        results = [ow.effective_medium(medium, 40, pixels=80, executor=e) for e in executors]
    for found in results:  # the executors are closed by now, and a finer grid needs none
        assert np.array_equal(found.a, alone.a) and np.array_equal(found.K, alone.K)
        assert np.array_equal(found.to_grid(RECEIVERS), alone.to_grid(RECEIVERS))
    assert results[-1].estimate_error(*SHOT[:2]) == alone.estimate_error(*SHOT[:2])


def test_a_worker_gets_its_own_tile_in_the_arrays_own_precision(rng, shrink):
    shrink()
    a = rng.uniform(1, 2, (120, 160)).astype(np.float32)
    ow.effective_medium(ow.Medium(a), (160, 120), executor=(jobs := Recorder()))
    assert len(jobs.sizes) == 12
    assert max(jobs.sizes) < 4 * 64**2 + 2000  # a core of 40, and a halo of 12 on each side


def test_a_failed_tile_is_named_and_the_rest_are_cancelled(shrink):
    shrink()
    jobs = Recorder(fail_at=1)
    place = r"rows 0 to 39 and columns 40 to 79 \(x from 4 to 8, y from 0 to 1\).*no room"
    with pytest.raises(RuntimeError, match=place) as caught:
        ow.effective_medium(ow.Medium(1), 40, (0, 8, 0, 2), pixels=80, executor=jobs)
    assert isinstance(caught.value.__cause__, MemoryError)
    assert [future.cancelled() for future in jobs.futures] == [False, False, True, True]


def test_a_bad_pixel_is_still_a_value_error(shrink):
    shrink()
    medium = ow.Medium.anisotropic(1, lambda x, y: 2.0 * ((x > 0.9) & (y > 0.9)), 1)
    with pytest.raises(ValueError, match=r"rows 40 to 79 and columns 40 to 79.*indefinite"):
        ow.effective_medium(medium, 40, pixels=80)


@pytest.mark.parametrize("executor", [2, "dask", ThreadPoolExecutor])
def test_what_is_no_executor_is_refused(executor):
    with pytest.raises(ValueError, match="executor must be"):
        ow.effective_medium(ow.Medium(1), 4, executor=executor)


def test_cells_too_wide_for_any_tile_are_refused_with_a_count_that_fits():
    with pytest.raises(ValueError, match=r"1000 × 500 pixels.*cells=\(218, 109\)"):
        ow.effective_medium(ow.Medium(1), 10, pixels=(10_000, 5_000))
    assert tiling.tiles_of((10_000, 5_000), (218, 109))


def test_the_weights_of_the_tiles_add_up_to_one(rng):
    for _ in range(30):
        counts = np.exp(rng.uniform(0, 9, 2)).astype(int) * (1, 3)
        cells = np.ceil(counts / rng.uniform(1, 50, 2)).astype(int)
        tiles = tiling.tiles_of(tuple(counts), tuple(cells))
        for axis, count in enumerate(counts):
            total = np.zeros(count + 1)
            for span in {tile[axis] for tile in tiles}:
                blended = span.grown(tiling.BLEND)
                corners = np.arange(blended.start, blended.stop + 1)
                total[corners] += span.weights(corners)
            assert total == pytest.approx(1)


def test_a_mapped_file_is_never_copied_whole(tmp_path, shrink):
    a = np.memmap(tmp_path / "a", np.float32, "w+", shape=(1100, 1100))
    a[:] = 2
    shrink(100)
    jobs = Recorder(fail_at=0)  # every tile is sent, and none is worked on
    tracemalloc.start()
    try:
        with pytest.raises(RuntimeError):
            ow.effective_medium(ow.Medium(a, a), 550, executor=jobs)
        assert tracemalloc.get_traced_memory()[1] < a.nbytes / 4
    finally:
        tracemalloc.stop()
    assert len(jobs.sizes) == 121


def test_past_the_limit_on_nodes_only_what_needs_a_mesh_is_refused(monkeypatch, shrink, tmp_path):
    shrink()
    monkeypatch.setattr(ow.limits, "MAX_NODES", 10_000)
    built = ow.effective_medium(ow.Medium(1, lambda x, y: 2 + x), 40, pixels=100)
    built.save(tmp_path / "large.nc")
    source = ow.sources.point((0, 0), ow.sources.ricker(0.4))
    for found in (built, ow.load_medium(tmp_path / "large.nc")):
        assert found.record(source, [0, 3, 4], RECEIVERS).any()
        for call, arguments in (
            (found.solve, (source, [1])),
            (found.record, (ow.sources.sine(), [1], RECEIVERS)),
            (found.record, (None, [1], RECEIVERS, 1.0)),
        ):
            with pytest.raises(ValueError, match=r"100 × 100 pixels as a mesh.*Use record"):
                call(*arguments)
