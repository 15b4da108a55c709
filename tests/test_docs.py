"""The manual's commands and snippets run, page by page, in an empty folder."""

import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest
from helpers import ROOT, run

from rhombot.core.settings import OPTIONS
from rhombot.core.shapes.selection import WORDS
from rhombot.scripts.cli import build_parser

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
QUICK = ["--size=96x64", "--samples=1"]


TOOLS = runpy.run_path(str(ROOT / "docs" / "tools" / "tutorials.py"))
TUTORIALS = [ROOT / "docs" / f"{name}.md" for name in TOOLS["TUTORIALS"]]


def blocks(page):
    return TOOLS["blocks"](page.read_text("utf-8"))


def timed(page):
    is_slow = page.name in (
        "building.md",
        "command-line.md",
        "experiments.md",
        "team.md",
        "team-build.md",
        "figures.md",
        "search.md",
        "workbench.md",
    )
    return pytest.param(page, marks=[pytest.mark.slow] * is_slow, id=page.name)


@pytest.mark.parametrize("page", [timed(page) for page in PAGES if page not in TUTORIALS])
def test_commands_and_snippets(rhombot, page):
    errors = ""
    for language, tag, text in blocks(page):
        commands = [
            shlex.split(line, comments=True)[1:]
            for line in text.splitlines()
            if line.startswith("rhombot ")
        ]
        if language == "console":  # Too long to run here, or in need of more than Rhombot.
            assert all(build_parser().parse_args(words).command for words in commands)
        elif language == "sh":
            for words in commands:
                quick = QUICK * (words[0] == "render" and words[3].endswith((".png", ".mp4")))
                status, printed, error = rhombot(*words, *quick)
                assert status == (tag == "fails"), error
                errors += printed + error
        elif language == "text":
            assert " ".join(text.split()) in " ".join(errors.split())
        elif tag.startswith("file="):
            (file := Path(tag[5:])).write_text(text, "utf-8")
        elif tag.startswith("replaces="):
            TOOLS["replace_rule"](file, tag[9:], text)
        elif language == "python" and tag != "slurm":
            run(sys.executable, "-c", text)


@pytest.mark.slow
@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.name)
def test_a_tutorial_can_be_followed_as_it_is_written(page, tmp_path):
    TOOLS["follow"](page.read_text("utf-8"), tmp_path)


@pytest.mark.parametrize(
    "block",
    [
        "console\n$ python -c print(1)\n2",
        "console\n$ python -c exit(1)",
        "console\n$ python -c pass -o never.pdf",
        "console\nrhombot info no-prompt.json",
        "python\nnever_run()",
    ],
)
def test_a_tutorial_that_is_wrong_fails(block, tmp_path):
    with pytest.raises(AssertionError):
        TOOLS["follow"](f"```{block}\n```", tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_lists_every_setting_and_every_word_of_a_selection():
    pytest.importorskip("bpy")
    parts = runpy.run_path(str(ROOT / "docs" / "tools" / "reference.py"))["PARTS"]
    text = parts["settings"]()
    for name, option in OPTIONS.items():
        default = str(option.default).lower().removesuffix(".0")
        assert f"| `{name}` | {default} | {option.help}" in text.replace("\\", "")
        assert all(f"`{choice}`: " in text for choice in option.choices)
    assert set(WORDS) - {"neighbors"} <= set(re.findall(r"\w+", parts["selections"]()))


def test_quoted_examples_are_the_bundled_ones():
    for page, example in (("figures.md", "shift_figure.py"), ("command-line.md", "jobs.toml")):
        source = (ROOT / "examples" / example).read_text("utf-8")
        assert any(source.endswith(text) for _, _, text in blocks(ROOT / "docs" / page))


def test_the_version_is_the_same_everywhere():
    from rhombot.core.utils.version import VERSION

    for name, line in (
        ("CITATION.cff", "\nversion: {}\n"),
        ("blender_manifest.toml", '\nversion = "{}"'),
        ("README.md", "rhombot-{}.zip"),
    ):
        assert line.format(VERSION) in (ROOT / name).read_text("utf-8")
