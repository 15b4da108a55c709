"""A run option that is only declared, and read by the simulator, works in every interface."""

import os
import shutil
import sys

import pytest
from helpers import ROOT, run

DECLARATION = """
    patience: int | None = _option(int, "N", "wait so long", least=1)

    def __post_init__("""

USES = """
import contextlib, io, json, shlex, warnings
from pathlib import Path

import bpy
import rhombot
from rhombot.core.media.metadata import read_recipe
from rhombot.core.simulation.simulator import Simulation
from rhombot.scripts.cli import main
from rhombot.scripts.jobs.job import Job
from rhombot.scripts.jobs.jobfile import read_jobs
from rhombot.scripts.jobs.origin import origin
from rhombot.scripts.jobs.running import run_job

seen = []
begin = Simulation.__init__

def listening(self, *arguments, options=None, **named):
    seen.append(options and options.patience)
    begin(self, *arguments, options=options, **named)

Simulation.__init__ = listening

def reached(value):
    found = value in seen
    seen.clear()
    return found

def said(line):
    with contextlib.redirect_stderr(io.StringIO()) as errors:
        assert main(shlex.split(line)) == 0, errors.getvalue()
    return errors.getvalue()

assert not said("run blob:5 -o a.trace --patience 2") and reached(2)

assert "no effect" not in said("render blob:5 -o a.svg --step last --patience 3") and reached(3)
said(origin(Path("a.svg"), False)["command"].removeprefix("rhombot "))
assert reached(3)

for words in ("render a.trace -o b.svg", "render blob:5 -o b.svg --step first", "find a.trace --action place"):
    assert "patience has no effect" in said(words + " --patience 3"), words

with warnings.catch_warnings(action="error", category=UserWarning):
    rhombot.render(rhombot.generate("blob", 5), "c.svg", step="last", patience=4)
assert reached(4) and read_recipe("c.svg")["patience"] == 4

Path("jobs.toml").write_text(
    '[[job]]\\ninput = "blob:5"\\noutput = "{patience}.svg"\\nstep = "last"\\npatience = 5'
)
(job,) = read_jobs("jobs.toml")
run_job(Job.from_json(json.loads(json.dumps(job.to_json()))))
assert reached(5) and Path("5.svg").exists() and job.is_up_to_date()

rhombot.register()
bpy.ops.rhombot.generate(n=5)
bpy.context.scene.rhombot.patience = 6
bpy.ops.rhombot.simulate()
assert reached(6)
from rhombot.addon.tasks.saving import export
list(export(bpy.context.scene, "d.svg"))
assert "--patience=6" in origin(Path("d.svg"), False)["command"]
rhombot.unregister()
"""


@pytest.mark.slow
def test_a_new_option_needs_no_edit_of_any_interface(tmp_path):
    pytest.importorskip("bpy")
    copy = tmp_path / "copy" / "rhombot"
    for part in ("core", "addon", "scripts"):
        shutil.copytree(ROOT / part, copy / part)
    shutil.copy(ROOT / "__init__.py", copy)
    options = copy / "core" / "simulation" / "options.py"
    text = options.read_text("utf-8")
    options.write_text(text.replace("\n\n    def __post_init__(", DECLARATION), "utf-8")
    run(sys.executable, "-c", USES, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(copy.parent)})
