"""How a checked answer's time and memory grow with ten times the times, receivers or pixels.

Run this file to print them. The pixels grow along a section, whose wave and cells keep their size.
"""

import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from clock import timed

import owzh_lib as ow

USUAL = {"times": 2000, "receivers": 200, "pixels": 400}  # the last are columns, of 160 rows
SOLVERS = {
    "fine": lambda medium, cells, extent: ow.Problem(medium, medium.pixels, extent),
    "effective": ow.effective_medium,
    "spline": lambda medium, cells, extent: ow.homogenize(
        ow.Problem(medium, medium.pixels, extent)
    ),
}


def job(solver: str, times: int, receivers: int, pixels: int) -> None:
    """The set-up, and then one gather."""
    rng = np.random.default_rng(0)
    medium = ow.Medium(rng.uniform(0.7, 1.4, (160, pixels)))
    built = SOLVERS[solver](medium, (pixels // 4, 40), (0, pixels / 80, 0, 2))
    source = ow.sources.point((1, 1), ow.sources.ricker(0.7))
    built.record(source, np.linspace(0, 3, times), rng.uniform(0.1, 1.9, (receivers, 2)))


def log(pixels: int) -> None:
    """The set-up of a well log on 50 cells, which grow with it."""
    medium = ow.Medium(np.random.default_rng(0).uniform(0.7, 1.4, (pixels, 1)))
    ow.effective_medium(medium, (1, 50), (0, 1, 0, 100), "neumann")


def cost(work: Callable[[], None]) -> np.ndarray:
    """Seconds, and the peak of the arrays' megabytes."""
    clock, _ = timed(work, repeats=3, budget=4)
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return np.array([clock["seconds"], peak / 1e6])


if __name__ == "__main__":
    warnings.simplefilter("ignore", ow.AccuracyWarning)
    line = "{:10} ten times the {:10} {:4.1f} times the time, {:4.1f} times the memory"
    for solver in SOLVERS:
        usual = cost(partial(job, solver, **USUAL))
        for name, count in USUAL.items():
            more = cost(partial(job, solver, **USUAL | {name: 10 * count}))
            print(line.format(solver, name, *more / usual))
    print(line.format("a log", "pixels", *cost(partial(log, 10**6)) / cost(partial(log, 10**5))))
