"""Coverage, the atlas, potentials, and a user's own shapes."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, needs, run

from rhombot import InputError, ModelViolation, generate, load_algorithm, simulate, verify
from rhombot.core import ICICLE, LINE, Configuration, Potential, write_shape
from rhombot.core.checks.verify import verify_trace
from rhombot.scripts import plots

WALK = """from rhombot.core import *

@state("walk")
def walk(view):
    def helper():
        return N in view
    if helper():
        return N, walk()
    if N in view:
        return never()
    if len(view.among()) == 2:
        return TERMINATE
    return YES

@state("never")
def never(view):
    return NO

@state("forgotten")
def forgotten(view):
    return NO

algorithm = Algorithm("walk", walk(), carrying=False{more})
"""


def walk(more=""):
    Path("walk.py").write_text(WALK.format(more=more), "utf-8")
    return "--algorithm", "walk.py"


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_coverage_lists_what_no_run_took_and_the_smallest_input_of_the_rest(
    rhombot, monkeypatch, engine
):
    monkeypatch.setenv("RHOMBOT_ENGINE", engine)
    rhombot("run", "blob:50", *walk())  # What an earlier run asked must not count.
    status, output, _ = rhombot("verify", *walk(), "--exhaustive", 3, "--coverage", "--json")
    found = json.loads(output)
    assert status == 0 and found["ok"] and found["failure"] is None
    assert [(each["rule"], each["line"]) for each in found["unreached"]] == [
        ("walk", 10),
        ("never", 17),
        ("forgotten", 21),
    ]
    assert {each["line"]: len(each["tiles"]) for each in found["reached"]} == {8: 2, 12: 3, 13: 1}
    for each in found["reached"]:
        start = Configuration(each["tiles"], each["agents"][0])
        trace = simulate(start, load_algorithm("walk.py"))
        assert each["line"] in {trace.explain(n + 1).line for n in range(len(trace))}


def test_coverage_of_a_team_and_of_a_chain_keeps_to_the_users_rules():
    team = verify("team-line", agents=2, exhaustive=3, coverage=True).coverage
    assert team.reached and {each.file for each in team.returns} >= {"team_line.py"}
    spire = verify(ROOT / "examples/spire.py", exhaustive=3, coverage=True).coverage
    assert {each.file for each in spire.returns} == {"spire.py"}


@needs("pdflatex")
def test_the_icicles_atlas_has_the_papers_numbers(rhombot):
    flags = ("--exhaustive", 2, "--coverage", "--json", "--rules", "search", "-o", "atlas.tex")
    atlas = json.loads(rhombot("verify", *flags)[1])["atlas"]
    counts = {row["outcome"]: row["neighbourhoods"] for row in atlas if row["rule"] == "search"}
    assert [counts[f"case_{n}"] for n in range(1, 6)] == [7, 10, 1, 1, 1]
    assert counts["build_par"] == 44 and "44 views" in Path("atlas.tex").read_text("utf-8")
    page = r"\documentclass{article}\usepackage{tikz}\begin{document}\input{atlas}\end{document}"
    Path("a.tex").write_text(page, "utf-8")
    run("pdflatex", "-halt-on-error", "a.tex")


def top(now):
    return max(z for *_, z in now.tiles)


def test_a_potential_that_rises_gives_the_smallest_counter_example():
    assert verify(replace(ICICLE, potentials={"top": top}), exhaustive=3)
    wrong = replace(ICICLE, potentials={"depth": lambda now: (0, -top(now))})
    check = verify(wrong, exhaustive=4)
    assert (check.fault.rule, len(check.start)) == ("potential", 1)
    assert "depth rose from (0, 0) after step 0 to (0, 1)" in check.fault.message
    assert len(check.trace) == check.fault.step == check.trace.shift_ends[0]
    assert verify_trace(check.trace, wrong) == check.fault


def test_the_papers_potentials_are_checked_when_asked_for():
    assert verify("icicle", exhaustive=3, random=5, size=20, potentials="Phi")
    assert verify("icicle", random=20, size=12, potentials="Psi").fault.rule == "potential"


def test_a_potential_holds_for_its_own_stage():
    shape = generate("blob", 12, 1)
    lowest = {"lowest": lambda now: min(z for *_, z in now.tiles)}
    assert simulate(shape, replace(LINE, potentials=lowest))
    with pytest.raises(ModelViolation, match="rose") as caught:
        simulate(shape, replace(LINE, potentials={"length": lambda now: -min(now.array[:, 2])}))
    assert caught.value.fault.step > len(simulate(shape))


@pytest.mark.parametrize(
    "function", [lambda now: float("nan"), lambda now: None, lambda now: 1 / 0]
)
def test_a_potential_that_cannot_be_compared_is_no_pass(function):
    assert (
        verify(replace(ICICLE, potentials={"f": function}), exhaustive=1).fault.rule == "algorithm"
    )


def test_a_potential_that_would_never_be_taken_is_refused():
    with pytest.raises(InputError, match="did you mean 'search'"):
        verify(replace(ICICLE, potentials={"top": Potential(top, "serch")}), exhaustive=2)
    team = replace(load_algorithm("team-line"), potentials={"top": top})
    assert "The potential top never rises." in verify(team, agents=2, exhaustive=3).proved
    assert verify(team, agents=2, random=2, size=6)


def test_plot_draws_an_algorithms_potentials():
    trace = simulate(generate("blob", 12, 1), replace(ICICLE, name="a", potentials={"top": top}))
    own, width = plots.potentials(trace).axes
    assert (own.get_ylabel(), width.get_ylabel()) == ("top", "diameter")
    assert own.lines[0].get_ydata()[[0, -1]].tolist() == [top(trace.start), top(trace.final)]


def test_own_shapes_are_a_regression_suite(rhombot):
    Path("old").mkdir()
    for count in (2, 5, 4):
        write_shape(generate("line", count), f"old/{count}.json")
    status, output, _ = rhombot("verify", *walk(), "--shapes", "old", "--json")
    assert (status, json.loads(output)["runs"]) == (0, 3)
    status, output, errors = rhombot(
        "verify", "old", *walk(", goal=lambda t: len(t) < 4"), "--json"
    )
    assert status == 1 and len(json.loads(output)["failure"]["tiles"]) == 4
    assert "4.json fails" in errors and "5.json fails" in errors
    status, _, errors = rhombot("verify", "old/2.json", *walk(", requires=lambda t: False"))
    assert status == 2 and "2.json" in errors


@pytest.mark.slow
def test_the_example_recognises_icicles():
    recognise = load_algorithm(ROOT / "examples/recognise.py")
    shapes = [generate(family, 40, seed) for family in ("icicle", "blob") for seed in range(5)]
    assert verify(recognise, exhaustive=4, shapes=shapes)


@pytest.mark.parametrize("huge", [2**63, 10**400, 10**5000], ids=["64 bits", "no float", "no text"])
@pytest.mark.parametrize("form", [lambda value: value, lambda value: (value, np.float64(0.5))])
def test_a_huge_potential_is_compared_exactly(huge, form):
    def having(sign):
        potential = {"huge": lambda now: form(huge + sign * sum(z for *_, z in now.tiles))}
        return replace(ICICLE, name="a", potentials=potential)

    trace = simulate(generate("line", 1), having(1))
    assert len(plots.potentials(trace).axes) == 2
    with pytest.raises(ModelViolation, match="huge rose from"):
        simulate(generate("line", 1), having(-1))
