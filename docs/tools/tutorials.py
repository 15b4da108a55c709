"""Follows a tutorial as its reader would: python tutorials.py PAGE.md FOLDER

| block | is |
|---|---|
| `python file=NAME` | saved as that file |
| `python replaces=RULE` | put in place of that rule in the latest file |
| `console` | run. Lines after a `$` command must be in its output, in order. `...` stands for |
| | more, and `[exit 1]` for its status |
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

TUTORIALS = ("first-figure", "first-film", "own-algorithm")
_PROGRAMS = {"rhombot": [sys.executable, "-m", "rhombot"], "python": [sys.executable]}
_NO_OUTPUT = ("", "...", "[exit 1]")


def blocks(text: str) -> list[tuple[str, str, str]]:
    """The language, the tag and the content of each fenced block of a page."""
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", text, re.M | re.S)


def replace_rule(file: Path, name: str, code: str) -> None:
    """Put a rule's new code in place of the old."""
    text = file.read_text("utf-8")
    old = re.search(rf"@state\S*\ndef {name}\(.*?\n(?=\n)", text, re.S)
    assert old, f"{file} has no rule {name}"
    file.write_text(text.replace(old[0], code), "utf-8")


def follow(text: str, folder: Path) -> None:
    """Do what each block says, in this folder. Raises `AssertionError` where that goes wrong."""
    file = folder
    for language, tag, content in blocks(text):
        kind, _, name = tag.partition("=")
        if language == "console":
            assert content.startswith("$ "), f"no command in: {content}"
            for session in re.split(r"^\$ ", content, flags=re.M)[1:]:
                _run(*session.splitlines(), folder=folder)
        elif kind == "file":
            file = folder / name
            file.write_text(content, "utf-8")
        else:
            assert kind == "replaces", f"nothing would run this block: {content}"
            replace_rule(file, name, content)


def _run(command: str, *expected: str, folder: Path) -> None:
    program, *words = shlex.split(command)
    done = subprocess.run(
        [*_PROGRAMS[program], *words],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    told = f"{command}\n{done.stdout}"
    assert done.returncode == ("[exit 1]" in expected), told
    assert done.stdout.count("warning:") == str(expected).count("warning:"), told
    if "-o" in words:
        assert (folder / words[words.index("-o") + 1]).exists(), told
    rest = " ".join(done.stdout.split())
    for line in (" ".join(line.split()) for line in expected if line not in _NO_OUTPUT):
        _, found, rest = rest.partition(line)
        assert found, f"missing: {line}\n{told}"


if __name__ == "__main__":
    page, folder = map(Path, sys.argv[1:])
    folder.mkdir(parents=True, exist_ok=True)
    follow(page.read_text("utf-8"), folder)
