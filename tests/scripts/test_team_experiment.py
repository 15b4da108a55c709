"""Experiments that vary the number of agents."""

import json
from pathlib import Path

import pytest

import rhombot as package
from rhombot.core import InputError, generate, simulate
from rhombot.core.algorithms import ALGORITHMS
from rhombot.core.automata.accepted_families import accepted_families, default_family
from rhombot.core.generators import families_for
from rhombot.scripts.experiment import read_table

SMALL = ["experiment", "--algorithm=team-line", "--sizes=6,12", "--samples=2", "--jobs=1", "-o=x"]


def test_rows_summaries_and_plot_for_each_team(rhombot):
    assert rhombot(*SMALL, "--agents=3,1", "--schedule=random")[0] == 0
    rows = read_table(Path("x/runs.csv"))
    assert [row["agents"] for row in rows] == [1] * 4 + [3] * 4
    last = rows[-1]
    shape = generate("icicle", 12, last["seed"])
    again = simulate(shape, "team-line", agents=3, schedule=last["schedule"], seed=last["seed"])
    assert (last["steps"], last["rounds"]) == (len(again), again.rounds)

    one, three = json.loads(Path("x/summary.json").read_bytes())
    assert one["speed_up"] == 1 < three["speed_up"] == round(one["rounds"] / three["rounds"], 3)
    assert [file.name for file in Path("x").glob("*.png")] == ["rounds.png"]
    assert "differs in agents" in rhombot(*SMALL, "--agents=1,2", "--schedule=random")[2]


def test_rounds_only_where_there_is_a_team():
    rows = package.experiment(["line", "team-line"], sizes=6, samples=1, jobs=1).rows
    assert [("rounds" in row, row["family"]) for row in rows] == [(0, "icicle"), (1, "icicle")]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--agents=0,2"], "--agents takes a comma list"),
        (["--agents=8"], "the sizes begin at 6"),
        (["--agents=2,4", "--schedule=0,3"], "the agents are 0 to 1"),
    ],
)
def test_bad_teams_are_refused_before_any_run(rhombot, words, message):
    status, _, error = rhombot(*SMALL, *words)
    assert status == 2 and message in error and not Path("x").exists()


def test_families_are_those_that_the_algorithm_accepts():
    assert default_family([ALGORITHMS["team-line"]]) == "icicle"
    assert accepted_families([ALGORITHMS["team-line"]]) == ["line", "icicle"]
    for name in ("icicle", "line", "pyramid", "flat-line", "flat-tree", "flat-target"):
        suitable = families_for(ALGORITHMS[name].variant)
        assert accepted_families([ALGORITHMS[name]]) == suitable
        assert default_family([ALGORITHMS[name]]) == suitable[0]


def test_a_family_of_targets_gives_team_build_beside_its_lower_bound(tmp_path):
    results = package.experiment(
        family="line", into="line", sizes=[4], samples=1, agents=[1, 4], folder=tmp_path, jobs=1
    )
    one, four = results.rows
    assert (one["algorithm"], one["family"]) == ("team-build", "line into line")
    # From 0, 0, 1 and 2 edges below one root, over to the other, and to 0, 1, 2 and 3 beyond it.
    assert (one["lower_bound"], four["lower_bound"]) == (3 + 4 + 6, 4)
    assert all(row["rounds"] > row["lower_bound"] for row in results.rows)
    legend = results.plots()["rounds"].axes[1].get_legend()
    assert "lower bound" in [text.get_text() for text in legend.get_texts()]


def test_targets_are_refused_for_an_algorithm_that_takes_none():
    with pytest.raises(InputError, match="icicle algorithm takes no target"):
        package.experiment("icicle", into="box", sizes=[4])
