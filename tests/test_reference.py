"""The names that the reference lists are documented, and their examples run."""

import doctest
import inspect
import pkgutil
import re
from functools import cached_property

import pytest
from helpers import ROOT

import rhombot

PAGE = (ROOT / "docs" / "api.md").read_text("utf-8")
ENTRIES = {words[0]: words[1:] for words in map(str.split, re.findall("<!-- api: (.*) -->", PAGE))}
MAIN = "generate Configuration read_shape simulate play Trace select state Algorithm verify experiment search render Settings Story"


def resolved(path):
    if ".addon." in path:
        pytest.importorskip("bpy")
    return pkgutil.resolve_name(path)


def test_every_name_of_the_package_is_in_it():
    constants = {
        name for name in rhombot.__all__ if isinstance(getattr(rhombot, name), rhombot.Algorithm)
    }
    listed = {path.removeprefix("rhombot.") for path in ENTRIES} | set(re.findall(r"`(\w+)`", PAGE))
    assert set(rhombot.__all__) - constants <= listed


def test_every_function_and_method_tells_of_each_argument():
    lacking = []
    for path, members in ENTRIES.items():
        thing = resolved(path)
        assert inspect.getdoc(thing), path
        parts = {name: inspect.getattr_static(thing, name, None) for name in members}
        for name, part in ({"": thing} | parts).items():
            if isinstance(part, property | cached_property):
                assert part.__doc__, (path, name)
            elif inspect.isfunction(part):
                told = set(re.findall(r"^    \**(\w+): ", inspect.getdoc(part) or "", re.M))
                missing = inspect.signature(part).parameters.keys() - told - {"self"}
                lacking += [(path, name, missing)] * bool(missing or not part.__doc__)
    assert not lacking


@pytest.mark.parametrize(
    "path", [path for path in ENTRIES if ".addon." not in path and ">>>" in resolved(path).__doc__]
)
def test_an_example_gives_what_it_says(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = resolved(path).__doc__
    example = doctest.DocTestParser().get_doctest(text, {"rhombot": rhombot}, path, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_the_main_names_have_examples():
    assert [name for name in MAIN.split() if ">>>" not in getattr(rhombot, name).__doc__] == []
