"""Saved work is kept only for as long as all the code that decided it is the same."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

import rhombot as rb
from rhombot.core.checks.verify import Tally
from rhombot.core.formats.loader import AlgorithmSource
from rhombot.scripts.studies.exhaustive import Checkpoint

ALGORITHM = """
from rhombot.core import TERMINATE, Algorithm, state

@state("rest")
def rest(view):
    return TERMINATE

def goal(tiles):
    import outer_helper
    return outer_helper.holds()

algorithm = Algorithm("mine", rest(), goal=goal)
"""


@pytest.fixture
def change(tmp_path, monkeypatch):
    """An algorithm whose goal lies two imports away; and a function that changes that goal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    Path("mine.py").write_text(ALGORITHM, "utf-8")
    Path("outer_helper.py").write_text("from inner_helper import holds", "utf-8")
    Path("inner_helper.py").write_text("def holds(): return True", "utf-8")
    yield lambda answer: Path("inner_helper.py").write_text(
        f"def holds(): return {answer}", "utf-8"
    )
    for name in ("outer_helper", "inner_helper"):
        sys.modules.pop(name, None)


def test_verify_checks_again(change):
    checkpoint = Checkpoint(Path(), AlgorithmSource.named("mine.py"))
    checkpoint.add("1 0/1", Tally(1, 1))
    checkpoint.save()
    assert Checkpoint(Path(), AlgorithmSource.named("mine.py")).shares
    assert rb.verify("mine.py", random=1)

    change("False")
    with pytest.warns(rb.InputWarning, match="of other code"):
        assert rb.verify("mine.py", exhaustive=1).fault.rule == "goal"


@pytest.mark.slow
def test_an_experiment_does_not_mix_in_old_rows(change, rhombot):
    words = ["experiment", "--algorithm", "mine.py", "--sizes", 3, "--samples", 1, "-o", "e"]
    assert rhombot(*words)[0] == rhombot(*words)[0] == 0
    change("'yes'")
    status, _, error = rhombot(*words)
    assert status == 2 and "has changed since" in error


def test_a_batch_makes_it_again(change, rhombot):
    job = '[[job]]\ninput = "blob:4"\noutput = "a.svg"\nalgorithm = "mine.py"'
    Path("jobs.toml").write_text(job, "utf-8")
    said = [rhombot("batch", "jobs.toml", "--allow-code")[1] for _ in range(2)]
    change("'yes'")
    said.append(rhombot("batch", "jobs.toml", "--allow-code")[1])
    assert ["skipped" in text for text in said] == [False, True, False]


@pytest.mark.slow
def test_rhombots_own_code_counts_too(tmp_path):
    copy = tmp_path / "rhombot"
    shutil.copytree(ROOT / "core", copy / "core", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "__init__.py", copy)
    code = "from rhombot.core.utils.code_digest import code_digest; print(code_digest())"

    def digest():
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=os.environ)

    before = digest()
    assert digest() == before
    with open(copy / "core" / "algorithms" / "icicle.py", "a", encoding="utf-8") as file:
        file.write("SEARCH_ORDER = SEARCH_ORDER[::-1]\n")
    assert digest() != before
