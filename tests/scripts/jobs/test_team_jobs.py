"""Several agents in renders and job files."""

import json
import shlex
from pathlib import Path

import pytest

import rhombot as package
from rhombot.core import generate, write_shape
from rhombot.core.algorithms import ALGORITHMS
from rhombot.core.media.metadata import read_recipe
from rhombot.core.shapes.editing import with_agents
from rhombot.core.utils.errors import InputError, InputWarning
from rhombot.scripts.jobs.job import Job, unrun
from rhombot.scripts.jobs.jobfile import read_jobs

TEAM = ["--algorithm=team-line", "--agents=3"]


def test_the_record_repeats_a_teams_run(rhombot):
    words = [*TEAM, "--schedule=random", "--seed=4", "--step=30"]
    assert rhombot("render", "icicle:9", "-o", "a.svg", *words)[::2] == (0, "wrote a.svg\n")
    first = Path("a.svg").read_bytes()
    command = json.loads(rhombot("info", "a.svg", "--json")[1])["command"]
    assert "--agents=3 --schedule=random --seed=4" in command
    Path("a.svg").unlink()
    assert rhombot(*shlex.split(command)[1:])[0] == 0
    assert Path("a.svg").read_bytes() == first

    rhombot("render", "icicle:9", "-o", "b.svg")
    assert not read_recipe("b.svg").keys() & {"agents", "schedule", "seed"}


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        (["--schedule=random", "--step=last"], "schedule has no effect: one agent"),
        ([*TEAM, "--seed=1", "--step=last"], "seed has no effect: it is for a random schedule"),
        ([*TEAM, "--schedule=0,1", "--step=first"], "schedule has no effect: the first step"),
    ],
)
def test_options_without_effect(rhombot, words, warning):
    status, _, error = rhombot("render", "icicle:6", "-o", "a.svg", *words)
    assert status == 0 and warning in error and error.count("no effect") == 1


def test_every_command_gives_the_same_reasons(rhombot):
    words = ["icicle:6", "--schedule=0", "--seed=1"]
    told = rhombot("run", *words)[2]
    assert told.count("no effect") == 2
    assert rhombot("render", *words, "--step=last", "-o", "a.svg")[2] == told + "wrote a.svg\n"
    with pytest.warns(InputWarning, match="max-steps has no effect: the first step needs no run"):
        package.render(generate("icicle", 6), "b.svg", step="first", max_steps=9)


def test_a_trace_takes_no_team_and_idle_agents_are_told_once(rhombot):
    rhombot("run", "icicle:6", "-o", "a.trace")
    error = rhombot("render", "a.trace", "-o", "a.svg", "--agents=2")[2]
    assert "agents has no effect: a trace is a finished run" in error
    write_shape(with_agents(generate("icicle", 6), 3), "three.json")
    error = rhombot("render", "three.json", "-o", "a.svg", "--step=last")[2]
    assert error.count("only the first of the shape's 3") == 1


def test_the_first_step_has_the_agents_of_the_run():
    shape = with_agents(generate("icicle", 9), 3)
    assert unrun(shape, None).agent_count == unrun(shape, ALGORITHMS["team-line"]).agent_count == 3
    assert unrun(shape, ALGORITHMS["team-line"], 5).start.loads == (False,) * 5
    with pytest.warns(InputWarning, match="only the first"):
        assert unrun(shape, ALGORITHMS["icicle"]).agent_count == 1


@pytest.mark.filterwarnings("error::rhombot.core.utils.errors.InputWarning")
def test_keywords(tmp_path):
    shape, path = generate("icicle", 6), tmp_path / "a.svg"
    package.render(shape, path, algorithm="team-line", agents=2, schedule=[1, 1], step="last")
    assert read_recipe(path)["schedule"] == "1,1"
    package.render(shape, path, algorithm="team-line", agents=2, step="first")
    with pytest.warns(InputWarning, match="seed has no effect"):
        package.render(shape, path, seed=3, step="last")
    for bad in ({"agents": 0}, {"agents": 7}, {"seed": "a"}, {"schedule": 3}, {"schedule": "x"}):
        with pytest.raises(InputError):
            package.render(shape, path, **bad)


def test_the_default_algorithm_is_chosen_for_each_run(tmp_path, monkeypatch):
    def by_agents(has_target, agents):
        return "team-line" if agents > 1 else "line"

    monkeypatch.setattr("rhombot.scripts.jobs.side_by_side.default_name", by_agents)
    file = tmp_path / "jobs.toml"
    file.write_text('[[job]]\ninput = "icicle:4"\nagents = [1, 2]\noutput = "a.svg"')
    assert [job.algorithm.name for job in read_jobs(file)[0].alone()] == ["line", "team-line"]
    recipe = read_recipe(package.render("icicle:4", tmp_path / "b.svg", agents=[1, 2]))
    assert (recipe["algorithm"], recipe["beside"][0]["algorithm"]) == ("line", "team-line")


def test_job_files(tmp_path):
    file = tmp_path / "jobs.toml"
    job = '[[job]]\ninput = "icicle:6"\nalgorithm = "team-line"\noutput = "{agents}.svg"\n'
    file.write_text(f"{job}agents = 2\nschedule = [1, 0]\n{job}agents = 3\nschedule = [3]\n")
    good, bad = read_jobs(file)
    assert good.output.endswith("2.svg") and good.options.given() == {
        "agents": 2,
        "schedule": "1,0",
    }
    assert Job.from_json(json.loads(json.dumps(good.to_json()))) == good
    assert "the agents are 0 to 2" in str(bad)
