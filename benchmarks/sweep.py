"""Ordinary media, sides and causes of waves, drawn at random, with each cheap answer's true error.

Run this file with a range of seeds, as in ``python sweep.py 100 140``, to print the counts.
"""

import sys
import warnings
from functools import partial
from typing import NamedTuple

import numpy as np
from clock import distance

import owzh_lib as ow

PIXELS = 64
END = 2.5
Y, X = (np.mgrid[:PIXELS, :PIXELS] + 0.5) / PIXELS * 2 - 1
FAMILIES = ["mild", "log-normal", "beds", "tiles", "hard tiles", "stiff discs", "soft discs"]
FAMILIES += ["dense discs", "bubbles", "cracks"]
SIDES = ["dirichlet", "neumann", "absorbing"]


def medium_of(family, rng):
    centres = rng.uniform(-0.9, 0.9, (12, 2, 1, 1))
    in_disc = (np.hypot(X - centres[:, 0], Y - centres[:, 1]) < rng.uniform(0.06, 0.16)).any(axis=0)
    if family == "mild":
        return ow.Medium(rng.uniform(0.8, 1.25, (32, 32)), rng.uniform(0.8, 1.25, (16, 16)))
    if family == "log-normal":
        return ow.media.lognormal(PIXELS // 2, int(rng.integers(1000)))
    if family == "beds":
        dip = rng.uniform(0, 0.6)
        bed = ((Y * np.cos(dip) + X * np.sin(dip) + 2) * 12).astype(int)
        return ow.Medium(*np.exp(rng.uniform(-1, 1, (2, 48)) * [[1.2], [0.5]])[:, bed])
    if family in ("tiles", "hard tiles"):
        gamma = 3 if family == "tiles" else 10
        return ow.Medium(np.where(rng.random((32, 32)) < 0.5, gamma, 1 / gamma))
    if family == "cracks":
        across = (np.abs(X - centres[:, 0]) < 0.2) & (np.abs(Y - centres[:, 1]) < 1 / PIXELS)
        return ow.Medium(np.where(across.any(axis=0), 0.01, 1))
    inside = {"stiff": (30, 1), "soft": (0.01, 1), "dense": (0.1, 10), "bubbles": (1, 0.03)}
    a, K = inside[family.split()[0]]
    return ow.Medium(np.where(in_disc, a, 1), np.where(in_disc, K, 1))


def causes_of(rng):
    """Each is the source, the initial data by name, and the frequency that a user would quote."""
    f0 = np.exp(rng.uniform(np.log(0.4), np.log(1.8)))
    width = np.exp(rng.uniform(np.log(0.08), np.log(0.35)))
    x0, y0 = rng.uniform(-0.4, 0.4, 2)

    def bump(x, y):
        return np.exp(-((x - x0) ** 2 + (y - y0) ** 2) / (2 * width**2)) * (1 - x**2) * (1 - y**2)

    return {
        "steady": (ow.sources.constant(), {}, 1 / (2 * END)),
        "Gaussian": (ow.sources.gaussian((x0, y0), width, ow.sources.ricker(f0)), {}, f0),
        "point": (ow.sources.point((x0, y0), ow.sources.ricker(f0)), {}, f0),
        "initial": (None, {str(rng.choice(["u0", "v0"])): bump}, 0.2 / width),
    }


class Case(NamedTuple):
    solver: str
    answer: object  # a function that solves, and so may warn
    error: float  # against what the solver imitates
    true_error: float


def cases_of(seed):
    """One medium, with its family and its sides in turn; four causes; five solvers."""
    rng = np.random.default_rng(seed)
    family, sides = FAMILIES[seed % 10], SIDES[seed % 3]
    medium = medium_of(family, rng)
    problem = ow.Problem(medium, PIXELS, boundary=sides)
    cells = int(rng.choice([16, 24, 32]))
    solvers = {
        "spline": ow.homogenize(problem),
        "upscale": ow.upscale(problem, cells),
        "effective": ow.effective_medium(medium, cells, boundary=sides, pixels=PIXELS),
    }
    causes = causes_of(rng)
    tuned_for = list(causes)[seed // 10 % 4]
    solvers["krylov"] = ow.homogenize(
        problem, 3, "krylov", frequency=causes[tuned_for][2], blocks=4
    )

    solvers["fine"] = problem
    # The true wave: both schemes on refined pixels, with a coarse cell to each refined pixel.
    finest = ow.effective_medium(medium, 2 * PIXELS, boundary=sides, pixels=2 * PIXELS)

    times = np.linspace(0, END, 51)
    points = rng.uniform(-0.85, 0.85, (20, 2))
    for source, start, _ in causes.values():
        wants_traces = rng.random() < 0.5

        def answer(solver, check, source=source, start=start, wants_traces=wants_traces):
            if wants_traces:
                return solver.record(source, times, points, **start, check=check)
            return solver.solve(source, [END], **start, check=check).at(problem.nodes)

        on_the_mesh, truth = answer(problem, False), answer(finest, False)
        for name, solver in solvers.items():
            found = answer(solver, False)
            aim = truth if name in ("effective", "fine") else on_the_mesh
            errors = distance(found, aim), distance(found, truth)
            yield Case(name, partial(answer, solver, True), *errors)


def warnings_of(case):
    with warnings.catch_warnings(record=True, action="always") as caught:
        case.answer()
    assert all(one.category is ow.AccuracyWarning for one in caught)
    # Our references have the same absorbing sides, so they cannot confirm a doubt about those.
    return [str(one.message) for one in caught if "will settle" not in str(one.message)]


def counts(cases):
    """Of the errors over 20 %, and of those under 5 %: how many warn, and how many there are.

    A large error must draw the solver's own warning, and not just one about its mesh. A small one
    is small against the true wave too, and must draw none.
    """
    found = np.zeros((2, 2), int)
    for case in cases:
        if case.error > 0.2:
            words = "the fine mesh" if case.solver == "fine" else "to judge by"
            found[0] += any(words in text for text in warnings_of(case)), 1
        elif max(case.error, case.true_error) < 0.05:
            found[1] += bool(warnings_of(case)), 1
    return found


if __name__ == "__main__":
    totals = {}
    for seed in range(*map(int, sys.argv[1:])):
        for case in cases_of(seed):
            totals[case.solver] = totals.get(case.solver, 0) + counts([case])
    for name, (large, small) in totals.items():
        print("{:10} over 20 %: {} of {} warn; under 5 %: {} of {}".format(name, *large, *small))
