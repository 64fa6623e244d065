import pickle

import cloudpickle
import numpy as np
import pytest
from distributed import Client, LocalCluster

import owzh_lib as ow


@pytest.mark.parametrize("method", ["spline", "smoothed", "lod"])
def test_problems_models_sources_and_solutions_survive_cloudpickle(small, method):
    source = ow.sources.sine() + ow.sources.point((0.1, 0.2), ow.sources.ricker(1))
    model = ow.homogenize(small, 4, method).adapted_to(source, 5)
    estimate, solution = model.estimate_error(source, [1]), model.solve(source, [1])
    problem2, model2, source2, solution2 = pickle.loads(
        cloudpickle.dumps((small, model, source, solution))
    )
    assert np.allclose(model2.solve(source2, [1]).values, solution.values)
    assert np.allclose(solution2.values, solution.values)
    assert np.allclose(problem2.solve(source2, [1]).values, small.solve(source, [1]).values)
    assert model2.estimate_error(source2, [1]) == pytest.approx(estimate)


def test_shots_and_media_spread_over_a_dask_cluster(small, tmp_path):
    def record(model, source):
        return model.solve(source, [0.5, 1]).at([(0.3, 0.3)])

    models = [ow.homogenize(small, 4), ow.homogenize(ow.Problem(ow.media.laminate(), 32), 4)]
    shots = [ow.sources.point((x, 0), lambda t: t**2) for x in (-0.5, 0.5)]
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as c,
    ):
        built = c.map(ow.homogenize, [model.problem for model in models], cells=4)
        remote = c.gather(c.map(record, built, shots))
        mapped = list(c.get_executor().map(record, models, shots))
    assert np.allclose(remote, list(map(record, models, shots)))
    assert np.allclose(mapped, remote)
