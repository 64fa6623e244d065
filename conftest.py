"""The set-up of the notebooks' tests. This file is at the root so that it reaches them."""

from pathlib import Path

import pytest

TESTS = Path(__file__).parent / "tests"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    with pytest.MonkeyPatch.context() as patch:
        if item.path.suffix == ".ipynb":  # its kernel starts now, and runs this file first
            patch.setenv("PYTHONSTARTUP", str(TESTS / "kernel_startup.py"))
            patch.setenv("PYTHONPATH", str(TESTS))
        return (yield)
