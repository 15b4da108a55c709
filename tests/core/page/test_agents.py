"""Several agents in the page."""

import json
import random
import shlex
from dataclasses import replace

import numpy as np
import pytest

from rhombot.core import Configuration, ModelViolation, Settings, Trace, generate, simulate
from rhombot.core.algorithms.icicle import ICICLE
from rhombot.core.lattice import (
    DIRECTIONS,
    DROP,
    PICKUP,
    PLACE,
    TAKE,
    WAIT,
    give,
    neighbour,
    swap,
    to_world,
)
from rhombot.core.media.metadata import read_recipe
from rhombot.core.picture.beats import Beats
from rhombot.core.picture.style import ghosts
from rhombot.core.shapes.variant import Variant
from rhombot.core.story.stills import still_timeline

SHAPE = generate("icicle", 20, 1)
TEAM = simulate(SHAPE, "team-line", agents=3, schedule="random")

_SURVEY = """async (states) => {
    const player = await rhombot;
    player.stage.show = () => true;
    const text = (id) => document.getElementById(id).textContent;
    return JSON.stringify(states.map(({agent, ...state}) => {
        player.set(state);
        player.choose(agent ?? -1);
        player.show(Infinity);
        const {picture: {scene, agents, pebbles, changes}, run} = player;
        const nodes = (places) => [...places].map((place) => run.places.nodes[place]);
        return {
            tiles: scene.tiles.map((tile) => [run.identity[tile.stay], run.nodeOf(tile.stay)]),
            colours: scene.tiles.map((tile) => tile.colour),
            agents,
            pebbles: nodes(pebbles),
            placed: [...changes.placed.keys()],
            lifted: nodes(changes.lifted.keys()),
            lit: [...document.querySelectorAll("#sight .lit")].map((lamp) => lamp.textContent),
            words: Object.fromEntries(
                [...document.querySelectorAll("dd[id], #state")].map(({id}) => [id, text(id)])),
        };
    }));
}"""


def survey(reader, states):
    return zip(states, json.loads(reader.frame.evaluate(_SURVEY, states)), strict=True)


def slow(make):
    return pytest.param(make, marks=pytest.mark.slow)


def spread(trace, count):
    return sorted({*np.linspace(0, len(trace), count).astype(int).tolist()})


def faulty():
    """The agents start with tiles."""
    with pytest.raises(ModelViolation) as caught:
        simulate(generate("blob", 12, 1), replace(ICICLE, name="x", patient=True), agents=2)
    return caught.value.trace


def jostle(steps=4300):
    """Four agents that start with tiles and take every kind of action, in no order."""
    dice, room = random.Random(1), [(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)]
    places, loads, held = room[:4], [True] * 4, [2] * 4
    start = Configuration(room[2:5], None, True, agents=places)
    tiles, pebbles, taken = set(start.tiles), set(), []
    for _ in range(steps):
        agent = dice.randrange(4)
        here, way = places[agent], dice.choice(DIRECTIONS)
        there = neighbour(here, way)
        other = places.index(there) if there in places else None
        if other is not None and loads[agent] and not loads[other]:
            action, loads[agent], loads[other] = give(way), False, True
        elif other is not None:
            action, places[agent], places[other] = swap(way), there, here
        elif there in room:
            action, places[agent] = way, there
        elif here in tiles and dice.random() < 0.3 and (here in pebbles or held[agent]):
            action = TAKE if here in pebbles else DROP
            held[agent] += 1 if here in pebbles else -1
            pebbles ^= {here}
        elif loads[agent] != (here in tiles) and here not in pebbles:
            action, loads[agent] = PLACE if loads[agent] else PICKUP, not loads[agent]
            tiles ^= {here}
        else:
            action = WAIT
        taken.append((action.value, agent))
    codes, actors = np.array(taken, dtype=np.uint8).T.copy()
    variant = Variant(carrying=True, pebbles=2)
    return Trace(start, "jostle", codes, actors, list("abcd"), variant=variant, actors=actors)


@pytest.mark.parametrize(
    "make",
    [slow(lambda: TEAM), jostle, slow(faulty)],
    ids=["line", "jostle", "fault"],
)
def test_tiles_agents_and_words_are_the_traces(visit, make):
    trace = make()
    steps = spread(trace, 50) + [step for step in (1, 4095, 4096, 4097) if step <= len(trace)]
    states = [{"step": step, "agent": at % trace.agent_count} for at, step in enumerate(steps)]
    for state, shown in survey(visit(trace), states):
        step, agent, words = state["step"], state["agent"], shown["words"]
        now, last = trace.at(step), trace.last_step_of(agent, step)
        assert {tile: tuple(node) for tile, node in shown["tiles"]} == trace.identities(step)
        assert tuple(tuple(each["node"]) for each in shown["agents"]) == now.agents
        assert tuple(each["carrying"] for each in shown["agents"]) == now.loads
        assert set(map(tuple, shown["pebbles"])) == now.pebbles

        bits, carrying = trace.view(step, agent)
        lit = [name for bit, name in enumerate([*map(str, DIRECTIONS), "here"]) if bits >> bit & 1]
        assert shown["lit"] == lit + ["carrying"] * carrying
        assert words["round"] == f"{trace.round_of(step):,} of {trace.rounds:,}"
        assert words["action"].partition(",")[0] == str(trace.action(last) or "none yet")
        assert words["in-phase"] == (trace.phase(last) or "start")
        assert words["state"] == (trace.state(step, agent) or "")
        if len(trace.shift_ends):
            assert words["shifts"].startswith(f"{(trace.shift_ends <= step).sum():,} of")
        beside = [
            f"{other} at {way}{' (carrying)' * now.loads[other]}"
            for way in DIRECTIONS
            for other, node in enumerate(now.agents)
            if node == neighbour(now.agents[agent], way)
        ]
        assert words["agents-seen"] == (", ".join(beside) or "none")
        if trace.variant.pebbles:
            own = trace.codes[:step][trace.actors[:step] == agent]
            count = 2 + (own == TAKE.value).sum() - (own == DROP.value).sum()
            assert words["pebbles-held"] == f"{count} of 2"


@pytest.mark.slow
@pytest.mark.parametrize("make", [lambda: TEAM, lambda: jostle(300)], ids=["line", "jostle"])
def test_changes_and_moves_are_those_of_stills(visit, make):
    trace = make()
    states = [{"step": step, "colour": "moves", "changes": "on"} for step in spread(trace, 40)]
    for state, shown in survey(visit(trace), states):
        still = still_timeline(trace, Settings(**state))
        spans = still.standing.take(np.argsort(still.standing.stay))
        assert np.allclose(shown["colours"], still.palette[spans.colour]), state
        changed = {part.kind[0]: part.stay for part in still.still_changes if len(part.kind)}
        assert shown["placed"] == list(changed.get(ghosts.PLACED, [])), state
        assert shown["lifted"] == trace.stays.node[changed.get(ghosts.LIFTED, [])].tolist(), state


@pytest.mark.slow
def test_rounds_and_the_choice_of_an_agent(visit):
    reader = visit(TEAM, "#step=0&agent=3")
    assert reader.text("notice").endswith("agent=3")
    assert reader.press("r", "r", "r", "Shift+R") == TEAM.round_ends[1]
    step = reader.press("ArrowRight")
    assert step == TEAM.round_ends[1] + 1 and reader.text("whose") == f"Agent {TEAM.actor(step)}"

    left, top = reader.ask(
        """player.picture.agents.map(({point}) => player.picture.camera.project(point))[2]"""
    )
    reader.tab.click("#picture", position={"x": left, "y": top})
    assert reader.text("whose") == "Agent 2" and reader.text("tip-facts").startswith("agent 2")
    reader.tab.wait_for_url("**agent=2*")
    reader.press("a")
    assert reader.ask("player.chosen") == -1
    reader.tab.goto(reader.tab.url.partition("#")[0] + "#step=9&agent=1")
    reader.rest()
    assert reader.text("node") == str(TEAM.agent_at(9, 1))


@pytest.mark.slow
def test_the_agents_of_a_round_move_together(visit):
    reader = visit(TEAM, step=0)
    reader.ask(
        """void player.watch(({step, agents}) => {
            (window.shown ??= []).push([step, agents.map(({point}) => point)]);
            player.isPlaying &&= step < 60;
        })"""
    )
    reader.ask("player.stage.show = () => true")
    reader.ask("player.speed = 40")
    reader.tab.click("#play")
    beats, together = Beats(TEAM), 0
    for step, points in reader.ask("shown"):
        before, after = (
            to_world(np.subtract(TEAM.at(each).agents, TEAM.start.agent))
            for each in (step, int(beats.steps(beats.clock(step) + 1)))
        )
        way = after - before
        share = ((points - before) * way).sum() / ((way * way).sum() or 1)
        assert np.allclose(points, before + share * way) and 0 <= round(share, 9) < 1
        together += share > 0 and way.any(axis=1).sum() > 1
    assert together


@pytest.mark.slow
def test_a_shape_shows_all_its_agents(visit):
    shape = TEAM.at(90)
    reader = visit(Trace(shape))
    assert (
        tuple(tuple(each["node"]) for each in reader.ask("player.picture.agents")) == shape.agents
    )
    assert reader.press("Space", "r", "a", "a") == 0 and reader.text("whose") == "Agent 1"


@pytest.mark.slow
def test_a_fault_names_its_agent(visit):
    trace = faulty()
    trace.fault = replace(trace.fault, agent=1 - trace.actor("last"))
    reader = visit(trace)
    assert reader.text("fault").startswith(f"Fault of agent {trace.fault.agent} at")
    assert reader.text("whose") == f"Agent {trace.fault.agent}"


@pytest.mark.slow
def test_the_command_runs_the_same_agents(visit, rhombot, tmp_path):
    flags = "--algorithm=team-line", "--agents=3", "--schedule=random", "--seed=5"
    assert rhombot("render", "icicle:20:1", *flags, "-o", "a.html")[0] == 0
    reader = visit(tmp_path / "a.html", "#step=40&agent=1")
    reader.tab.click("#figure summary")
    reader.tab.select_option("#format", "svg")
    words = shlex.split(reader.text("command"))
    assert set(flags) <= set(words) and rhombot(*words[1:])[0] == 0
    assert read_recipe("figure.svg")["seed"] == 5
