"""The page as an output, with no browser."""

import json
import re
import shlex
import zipfile
from pathlib import Path

import pytest
from helpers import ROOT

from rhombot.core import InputError, Settings, Trace, generate, simulate
from rhombot.core.page import packing, page


def data_of(text):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', text)[1])


def written(name="a.html"):
    return data_of(Path(name).read_text("utf-8"))


def test_settings_open_the_page_and_info_makes_it_again(rhombot, monkeypatch):
    monkeypatch.setattr("rhombot.scripts.jobs.launcher.Worker.run", None)
    first = {"step": 7, "look": "talk", "colour": "moves", "cutaway": "west", "explode": 0.5}
    first |= {"azimuth": 10, "elevation": -20, "zoom": 2, "projection": "perspective"}
    flags = [f"--{name}={value}" for name, value in first.items()]
    status, _, errors = rhombot("render", "blob:9", "-o", "a.html", "--algorithm=line", *flags)
    assert status == 0 and "warning" not in errors
    assert written()["first"].items() >= (first | {"view": "3d", "changes": "auto"}).items()
    assert written()["command"]["source"] == "blob:9 --algorithm=line"
    before = Path("a.html").read_bytes()
    command = json.loads(rhombot("info", "a.html", "--json")[1])["command"]
    Path("a.html").unlink()
    assert rhombot(*shlex.split(command)[1:])[0] == 0 and Path("a.html").read_bytes() == before


def test_what_a_page_cannot_do_is_said(rhombot):
    flags = ["--look=studio", "--fps=9", "--marks", "--size=99x99", "--camera=orbit", "--to-step=3"]
    errors = rhombot("render", "blob:9", "-o", "a.html", *flags)[2]
    warned = re.findall(r"([a-z-]+) has no effect", errors)
    assert sorted(warned) == ["camera", "fps", "look", "size", "to-step"]
    assert written()["first"]["look"] == "paper"
    for flag, message in (
        ("--algorithm=icicle,line", "a page plays one run"),
        ("--filmstrip=shifts", "is a still"),
        ("--step=99999", "there is no step"),
    ):
        status, _, errors = rhombot("render", "blob:9", "-o", "b.html", flag)
        assert status == 2 and message in errors and not Path("b.html").exists()


def test_first_is_the_shape_alone_and_0_is_the_start_of_its_run(rhombot):
    for step, algorithm in (("first", ""), ("0", "icicle")):
        assert rhombot("render", "blob:9", "-o", "a.html", "--step", step)[0] == 0
        assert (written()["about"]["algorithm"], written()["first"]["step"]) == (algorithm, 0)


def test_a_batch_keeps_a_whole_page_and_remakes_a_cut_one(rhombot):
    Path("jobs.toml").write_text('[[job]]\ninput = "blob:9"\noutput = "a.html"\n', "utf-8")
    file = Path("a.html")
    assert rhombot("batch", "jobs.toml")[0] == 0
    whole, stamp = file.read_bytes(), file.stat().st_mtime_ns
    assert rhombot("batch", "jobs.toml")[0] == 0 and file.stat().st_mtime_ns == stamp
    file.write_bytes(whole[:-100])
    assert rhombot("batch", "jobs.toml")[0] == 0 and file.read_bytes() == whole


def test_how_a_run_ends():
    trace = simulate(generate("flat", 9, 1), "flat-line")
    assert data_of(page(trace))["first"]["view"] == "flat"
    assert data_of(page(trace, Settings(azimuth=9)))["first"]["view"] == "3d"
    part = trace.start, "", trace.codes[:5], trace.phase_codes[:5], trace.phase_names
    for run, words in (
        (trace, "Done"),
        (Trace(*part, stopped=True), "Stopped"),
        (Trace(*part), "ends here"),
    ):
        assert words in data_of(page(run))["about"]["end"]["sentence"]


def test_a_name_that_is_not_unicode_can_be_written():
    text = page(Trace(generate("line", 2)), name="caf\udce9.trace")
    assert data_of(text.encode().decode())["name"] == "caf\udce9.trace"


def test_too_long_a_run_is_refused(monkeypatch):
    monkeypatch.setattr(packing, "MOST_STEPS", 10)
    with pytest.raises(InputError, match="a page holds up to 10 steps"):
        page(simulate(generate("blob", 9), "icicle"))


@pytest.mark.slow
def test_500_tiles_take_less_than_300_kb():
    assert len(page(simulate(generate("sphere", 500, 1), "icicle")).encode()) < 300_000


def test_the_extension_has_the_player(extension_zip):
    files = {f"core/page/player/{file.name}" for file in (ROOT / "core/page/player").iterdir()}
    assert files <= set(zipfile.ZipFile(extension_zip).namelist())
