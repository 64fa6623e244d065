"""The design that the contributing page describes."""

import ast
import graphlib
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import owzh_lib as ow

LIBRARY = Path(ow.__file__).parent
PAGE = (LIBRARY.parent / "book/contributing.md").read_text(encoding="utf-8")
FOLDERS = re.findall(r"(?m)^\| `(\w+)/` \|", PAGE)
BENEATH = ["_types", "limits", "_checks", "_large", "_linear", "_printing", "_progress"]
MODULES = {
    ".".join(path.relative_to(LIBRARY.parent).with_suffix("").parts): ast.parse(path.read_bytes())
    for path in LIBRARY.rglob("*.py")
}


def imports_of(module):
    """Every module of ours that this one names, under TYPE_CHECKING and in functions too."""
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name.startswith("owzh_lib."))
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            for name in (f"{base}.{alias.name}" for alias in node.names):
                if base.startswith("owzh_lib"):
                    yield name if name in MODULES or base == "owzh_lib" else base


def test_the_page_lists_every_folder_and_only_files_that_exist():
    assert set(FOLDERS) == {path.parent.name for path in LIBRARY.glob("*/__init__.py")}
    files = re.findall(r"`(\w+/\w+\.py)`", PAGE)
    assert files and all((LIBRARY / name).exists() or Path(name).exists() for name in files)


def test_a_folder_imports_only_from_those_above_it():
    order = [*BENEATH, *FOLDERS]
    for module in MODULES:
        if (folder := module.split(".")[1]) in order:
            allowed = order[: order.index(folder) + 1]
            assert {name.split(".")[1] for name in imports_of(module)} <= set(allowed), module


def test_no_modules_name_each_other_in_a_circle():
    graph = {module: set(imports_of(module)) for module in MODULES}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("owzh_lib.method.solution") < order.index("owzh_lib.method.problem")


def test_private_attributes_stay_in_their_folder():
    def attributes(tree):
        found = (node for node in ast.walk(tree) if isinstance(node, ast.Attribute))
        return [node for node in found if re.match(r"_[a-z]", node.attr)]

    owners = {}
    for module, tree in MODULES.items():
        methods = [node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
        stored = [node for node in attributes(tree) if isinstance(node.ctx, ast.Store)]
        classes = [node for node in tree.body if isinstance(node, ast.ClassDef)]
        assert set(stored) <= {node for one in classes for node in attributes(one)}, module
        for name in (*methods, *(node.attr for node in stored)):
            owners.setdefault(name, set()).add(module.split(".")[1])
    for module, tree in MODULES.items():
        for node in attributes(tree):
            assert node.attr not in owners or module.split(".")[1] in owners[node.attr], module


def test_the_numerics_load_no_plotting_library():
    numerics = [name for name in MODULES if ".plots" not in name and "__init__" not in name]
    loaded = "{'matplotlib', 'ipywidgets'} & set(sys.modules)"
    code = f"import sys, {', '.join(numerics)}; print({loaded})"
    assert subprocess.check_output([sys.executable, "-c", code], encoding="utf-8") == "set()\n"


def test_a_warning_points_at_the_users_line_from_any_depth(small, monkeypatch):
    model = ow.homogenize(small, 4)
    monkeypatch.setattr(ow.limits, "WARN_STEPS", 5)
    for call in (
        lambda: ow.Problem(ow.media.percolation(), 8),
        lambda: small.solve(None, [1]),
        lambda: model.solve(ow.Source(1.0, ow.sources.ricker(4)), [1]),
    ):
        with pytest.warns(UserWarning) as caught:
            call()
        assert {(w.filename, w.lineno) for w in caught} == {
            (__file__, call.__code__.co_firstlineno)
        }
