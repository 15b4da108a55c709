"""The command that an output tells gives the same run, or says which file has changed."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from rhombot.core import generate, write_shape

FILES = {"shapes/a.json": "input", "targets/t.json": "into", "code/mine.py": "algorithm"}
WORDS = ["shapes/a.json", "--into", "targets/t.json", "--algorithm", "code/mine.py"]


def write(name, seed):
    if name.endswith(".py"):
        Path(name).parent.mkdir(exist_ok=True)
        text = f"from rhombot.core import BUILD as algorithm  # {seed}"
        Path(name).write_text(text, "utf-8")
    else:
        write_shape(generate("blob", 7, seed), name)


@pytest.fixture
def command(rhombot):
    for seed, name in enumerate(FILES):
        write(name, seed)
        write(Path(name).name, 10 + seed)  # A namesake in the working folder.

    def of(output):
        if output.endswith(".html"):
            data = re.search(r'application/json">(.*)</script', Path(output).read_text("utf-8"))
            return ["render", *shlex.split(json.loads(data[1])["command"]["source"]), "-o", "a.svg"]
        return shlex.split(json.loads(rhombot("info", output, "--json")[1])["command"])[1:]

    return of


def drawn(name):
    return re.sub("<metadata>.*", "", Path(name).read_text("utf-8"))


@pytest.mark.parametrize("output", ["out/a.svg", "out/a.html"])
def test_it_keeps_the_folders(rhombot, command, output):
    for name in (output, "wanted.svg"):
        assert rhombot("render", *WORDS, "-o", name)[0] == 0
    assert rhombot(*command(output))[0] == 0 and drawn("a.svg") == drawn("wanted.svg")


@pytest.mark.parametrize("changed", FILES)
def test_a_changed_file_is_named_and_refused(rhombot, command, changed):
    for name in ("a.html", "first.svg"):
        rhombot("render", *WORDS, "-o", name)
    write(changed, 99)
    assert f"{changed} has changed" in rhombot("info", "first.svg")[1]
    for name in ("a.html", "first.svg"):
        status, _, error = rhombot(*command(name))
        assert status == 2 and f"{changed} has changed" in error


def test_it_holds_from_another_folder_and_after_a_move(rhombot, command, monkeypatch):
    rhombot("render", "a.json", "shapes/a.json", "--algorithm", "line,icicle", "-o", "out/b.svg")
    monkeypatch.chdir("targets")
    assert command("../out/b.svg")[1:3] == ["../a.json", "../shapes/a.json"]
    monkeypatch.chdir("../shapes")
    rhombot("render", "a.json", "-o", "c.svg")
    shutil.move("c.svg", "../out")
    assert command("../out/c.svg")[1] == "a.json"


def test_no_record_tells_the_home_folder(rhombot, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "ada"))
    write("ada/a.json", 1)
    rhombot("render", "ada/a.json", "-o", "a.html")
    record = json.loads(rhombot("info", "a.html", "--json")[1])
    assert "folders" not in record and "ada/" not in Path("a.html").read_text("utf-8")
    assert "a.json is not found" in record["changed"]
