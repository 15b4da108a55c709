"""The panel's fields for the options of a run, and the `RunOptions` that they stand for."""

from typing import Any

from bpy.props import BoolProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Scene

from ...core.automata.algorithm import Algorithm
from ...core.simulation.options import RUN_OPTIONS, RunOptions
from .team import agent_count, schedule_of
from .viewport import inputs_of

#: These get a field of their own name. The shape has the agents, and a schedule has a menu.
PLAIN_OPTIONS = [name for name in RUN_OPTIONS if name not in ("agents", "schedule", "seed")]


def run_property(name: str) -> Any:
    """The field for a plain option. While it is empty or 0, the option is not given."""
    option = RUN_OPTIONS[name]
    label = option.get("label", name.replace("_", " ").title())
    help = option["help"][0].upper() + option["help"][1:]
    if option["kind"] in (bool, str):
        plain = BoolProperty if option["kind"] is bool else StringProperty
        return plain(name=label, description=help)
    number = IntProperty if option["kind"] is int else FloatProperty
    limit = {"max": option["most"]} if "most" in option else {}
    return number(name=label, description=f"{help}; 0 leaves it to Rhombot", min=0, **limit)


def options_of(scene: Scene, algorithm: Algorithm) -> RunOptions:
    """What the fields ask of this algorithm's run on the scene's shape."""
    named = {name: getattr(inputs_of(scene), name) or None for name in PLAIN_OPTIONS}
    if algorithm.variant.team:
        named["agents"] = agent_count(scene)
        if agent_count(scene) > 1:
            named |= schedule_of(scene)
    return RunOptions(**named)
