import numpy as np
import pytest
from long_solves import store_long_solves
from support import printed

import owzh_lib as ow


@pytest.mark.slow
def test_adaptation_cures_the_ricker_source_anywhere(paper_problem, l2, monkeypatch):
    monkeypatch.setattr(ow.Problem, "integrate", ow.Problem.integrate)  # to have it put back
    store_long_solves()
    model = ow.homogenize(paper_problem, 8)
    for position in [(0.97, -0.98), *np.random.default_rng(0).uniform(-1, 1, (2, 2))]:
        source = ow.sources.point(position, ow.sources.ricker(3))
        adapted = model.adapted_to(source)
        assert adapted.size <= 250 and model.size == 121
        assert l2(adapted, source, paper_problem.solve(source, [1], check=False)) < 0.01


def test_adaptation_cures_the_papers_ricker_source_and_its_neumann_burst():
    *ricker, burst = printed(12, "with 60 vectors").reshape(4, 3)[:, 1]
    assert max(ricker) < 0.01 and burst < 0.02
