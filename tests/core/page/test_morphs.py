import numpy as np
import pytest
from helpers import DATA

from rhombot import core
from rhombot.core import Settings
from rhombot.core.lattice import as_nodes
from rhombot.core.picture.style import ghosts
from rhombot.core.shapes.kinds import TYPES
from rhombot.core.story.timeline import Timeline

MORPH = core.simulate(core.generate("blob", 30, 1), into=core.generate("ball", 30))
GOALS = "player.picture.goals.map((goal) => player.run.places.nodes[goal.place])"


@pytest.mark.slow
@pytest.mark.parametrize("step", [5, int(MORPH.placements[-12]) + 1])
def test_types_and_the_ghost_are_those_of_a_still(visit, step):
    reader = visit(MORPH, step=step, colour="type")
    now = MORPH.at(step)
    for tile in reader.tiles():
        assert np.allclose(tile["colour"], TYPES[now.types[tuple(tile["node"])]].colour("paper"))
    picture = Timeline(MORPH, Settings(), [step]).picture
    ghost = as_nodes(picture.nodes[picture.shells.stay[picture.shells.kind == ghosts.GHOST]])
    assert sorted(map(tuple, reader.ask(GOALS))) == sorted(ghost) and bool(ghost) == (step > 5)
    assert reader.text("types-seen").endswith(f"here {now.types[now.agent]}")


def test_an_object_is_solid_and_no_tile(visit):
    trace = core.simulate(core.Configuration([(0, 0, 0)]), "coat")
    reader = visit(trace, step=int(trace.placements[0]))
    assert reader.ask("player.picture.scene.solids.length") == len(reader.tiles()) + 1 == 14
    assert reader.text("objects-seen") == "UNE"


@pytest.mark.slow
def test_the_reader_chooses_a_field(visit):
    trace = core.read_trace(DATA / "run-v4.trace")
    reader = visit(trace, step=4, field="status")
    assert reader.text("action") == "type depth=42, status=active 1"
    assert reader.text("types-seen").startswith("depth=42, status=active 1: here\n")
    for field in ("status", "depth", ""):
        reader.tab.select_option("#field", field)
        colouring = Timeline(trace, Settings(colour="type", field=field), [4]).layout.colouring
        colours = [tile["colour"] for tile in reader.tiles()]
        assert np.allclose(colours, colouring.palette[colouring.spans.colour], atol=1e-5)
        assert reader.text("values").startswith(f"plain{field}=") == bool(field)
    reader = visit(trace, "#colour=tower", field="status")
    assert (reader.state["colour"], reader.state["field"]) == ("tower", "")
