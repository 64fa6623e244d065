"""A program written against a release keeps working."""

import inspect
import pkgutil
import re
from pathlib import Path

import pytest

import owzh_lib as ow

LINES = Path(__file__).with_name("released.txt").read_text(encoding="utf-8").splitlines()[1:]
NAMES = [line.partition("(")[0] for line in LINES]
REFERENCE = (Path(__file__).parents[1] / "book/reference.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def instances(small):
    """Objects for the attributes that a class gets only when it is called."""
    return {
        "owzh_lib.Problem": small,
        "owzh_lib.Model": ow.homogenize(small, 2),
        "owzh_lib.Solution": small.solve(None, [0]),
        "owzh_lib.CordesNumbers": ow.cordes_numbers(small),
        "owzh_lib.Upscaled": ow.effective_medium(ow.Medium(1), 2, isotropic=True),
    }


def by_position(parameters):
    return [p.name for p in parameters.values() if p.kind == p.POSITIONAL_OR_KEYWORD]


@pytest.mark.parametrize("line", LINES, ids=NAMES)
def test_a_released_name_keeps_its_place_and_its_arguments(line, instances):
    path, bracket, arguments = line.partition("(")
    home, _, name = path.rpartition(".")
    is_class = home.rpartition(".")[2][0].isupper()
    owner = pkgutil.resolve_name(home if is_class else f"{home}:")  # the colon demands an import
    if not bracket:
        assert hasattr(instances.get(home, owner), name)
        return
    then = inspect.signature(eval(f"lambda {arguments[:-1]}: None")).parameters
    now = inspect.signature(getattr(owner, name)).parameters
    assert by_position(now)[: len(by_position(then))] == by_position(then)
    for old in then.values():
        assert (now[old.name].kind, now[old.name].default) == (old.kind, old.default)
    assert all(now[new].default is not inspect.Parameter.empty for new in now.keys() - then.keys())


def test_every_name_in_the_reference_is_listed_with_all_its_arguments():
    assert [line for line in lines_of_the_reference() if line not in LINES] == []


def lines_of_the_reference():
    directive = r"\.\. auto(\w+):: ([\w.]+)(\(\))?(\n +:members:.*)?"
    for kind, path, is_result, members in re.findall(directive, REFERENCE):
        found = pkgutil.resolve_name(path)
        if kind != "module":
            yield from lines_of(path, found, members, is_called=not is_result)
            continue
        constants = [name for name in vars(found) if name.isupper()]
        for name in getattr(found, "__all__", constants):
            yield from lines_of(f"{path}.{name}", getattr(found, name), members)


def lines_of(path, thing, members="", is_called=True):
    """Its own line and, for a class, those of the attributes and members that the page shows."""
    yield path + (arguments_of(thing) if callable(thing) and is_called else "")
    if not inspect.isclass(thing):
        return
    attributes = inspect.getdoc(thing).partition("Attributes\n")[2].partition("\n\n")[0]
    for name in (*re.findall(r"(?m)^\w+$", attributes), *getattr(thing, "_fields", ())):
        yield f"{path}.{name}"
    if members:
        documented = [n for n in vars(thing) if n[0] != "_" and getattr(thing, n).__doc__]
        for name in re.findall(r"\w+", members)[1:] or documented:
            yield from lines_of(f"{path}.{name}", getattr(thing, name))


def arguments_of(function):
    if function is ow.AccuracyWarning:  # it has the built-in ones, which Python does not list
        return ""
    parameters = inspect.signature(function).parameters.values()
    public = [p.replace(annotation=p.empty) for p in parameters if p.name[0] != "_"]
    return str(inspect.Signature(public))


def test_a_limit_is_changed_by_assigning_to_it(monkeypatch):
    monkeypatch.setattr(ow.limits, "MAX_NODES", 10)
    with pytest.raises(ValueError, match="past the limit of 10 "):
        ow.Problem(ow.Medium(1), 4)
