"""The panel's fields. Render settings are views of what the scene stores, not copies.

Properties are declared as `__annotations__ = {...}` throughout, since they are not types.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import PropertyGroup, Scene

from ...core.algorithms import ALGORITHMS
from ...core.automata.accepted_families import accepts, default_family
from ...core.generators import FAMILIES
from ...core.lattice import MOST_TYPES
from ...core.picture.text.typesetter import require_text
from ...core.settings import FILES, OPTIONS, Option
from ...core.utils.colours import parse_colour
from ...core.utils.errors import RhombotError, warnings_to
from ...core.utils.limits import MAX_AGENTS, MAX_TILES
from .. import workflow
from ..blocks import owned
from ..building.chosen import ATTRIBUTES
from ..stored import store
from ..tasks.showing import show_empty_handed
from . import team
from .accessors import weak_update, weakly
from .run_options import PLAIN_OPTIONS, run_property
from .viewport import show_all_frames, stop_playing

#: Up to this many tiles a changed setting shows at once; above, it waits for Apply.
_LIVE_TILES = 300
TILES_ACROSS = 12
_ACCESSORS: list[Any] = []
#: Those that have a unit, or that are not just the setting's name.
_NAMES = {
    "duration": "Duration (s)",
    "hold": "Hold (s)",
    "frames_per_step": "Frames per Step",
    "fps": "Frames per Second",
    "azimuth": "Azimuth (°)",
    "elevation": "Elevation (°)",
    "zoom": "Zoom (×)",
    "explode": "Explode (layers)",
    "trail": "Trail (steps)",
    "size": "Size (px)",
    "samples": "Samples per Pixel",
    "width_mm": "Width (mm)",
}


def items(descriptions: Any) -> list[tuple[str, str, str]]:
    """Names with descriptions, as the items of a menu."""
    return [
        (key, key.capitalize(), text[:1].upper() + text[1:]) for key, text in descriptions.items()
    ]


def _numbered(entries: list[tuple[str, str, str]], stored: str) -> list[tuple[str, str, str, int]]:
    """Saved scenes hold an item's number, which is its place in `stored`; so only append there."""
    keys = list(dict.fromkeys([*stored.split(), *(entry[0] for entry in entries)]))
    return [(*entry, keys.index(entry[0])) for entry in entries]


FAMILY_ITEMS = _numbered(
    items({name: family.description for name, family in FAMILIES.items()}),
    "sphere blob tree ball shell box line helix flat icicle worst-case flat-target pair",
)
ALGORITHM_ITEMS = _numbered(
    [
        *items({name: algorithm.description for name, algorithm in ALGORITHMS.items()}),
        ("file", "Python File", "Your own; its code runs when you press Simulate"),
        ("text", "Text Block", "Your own; its code runs when you press Simulate"),
    ],
    "icicle parallelogram line pyramid file text "
    "flat-line flat-block flat-tree flat-triangle flat-target team-line build coat",
)


def _suit_algorithm(inputs: Any) -> None:
    """Your own algorithm's variant is not known until its code is run."""
    algorithm = ALGORITHMS.get(inputs.algorithm)
    if algorithm and not accepts(algorithm, inputs.family):
        inputs.family = default_family([algorithm])
    scene = _scene(inputs)
    empty_handed = algorithm is not None and not algorithm.variant.carrying
    # The user's own scene is left alone; a new one is given these fields again.
    if store.get(scene, "version") and empty_handed != store.is_empty_handed(scene):
        _attempt(scene, lambda: show_empty_handed(scene, empty_handed))


def _attempt(scene: Scene, action: Callable[[], object]) -> None:
    """A field cannot report an error or a warning, so the panel shows it."""
    notes: list[str] = []
    try:
        with warnings_to(notes.append):
            action()
    except RhombotError as error:
        notes.append(str(error))
    store.put(scene, problem=". ".join(notes) or None)


def _scene(group: PropertyGroup) -> Scene:
    return cast(Scene, group.id_data)


def _choose_for_tiles(inputs: Any) -> None:
    scene, template = _scene(inputs), inputs.template
    if template and (template.type != "MESH" or owned.role(template.data)):
        inputs.template = None  # This comes here again.
        store.put(scene, problem="the template must be a mesh object of your own")
    else:
        mesh = template and template.data
        _attempt(scene, lambda: workflow.choose_for_tiles(scene, inputs.material, mesh))


def _get_step(self: PropertyGroup) -> int:
    return workflow.current_step(_scene(self)) if store.has_run(_scene(self)) else 0


def _set_step(self: PropertyGroup, step: int) -> None:
    scene = _scene(self)
    if store.has_run(scene):
        stop_playing(bpy.context)
        _attempt(scene, lambda: workflow.go_to_step(scene, min(step, len(store.trace(scene)))))


def _get_nothing(self: PropertyGroup) -> str:
    return ""


def _set_step_name(self: PropertyGroup, name: str) -> None:
    scene = _scene(self)
    if store.has_run(scene) and name.strip():
        stop_playing(bpy.context)
        _attempt(scene, lambda: workflow.go_to_step(scene, name.strip()))


def _get_agents(self: PropertyGroup) -> int:
    return team.agent_count(_scene(self))


def _set_agents(self: PropertyGroup, count: int) -> None:
    scene = _scene(self)
    if store.has_shape(scene):
        stop_playing(bpy.context)
        _attempt(scene, lambda: team.set_agent_count(scene, min(count, len(store.shape(scene)))))


def _get_agent(self: PropertyGroup) -> int:
    return team.inspected_agent(_scene(self))


def _set_agent(self: PropertyGroup, agent: int) -> None:
    if store.has_run(_scene(self)):
        store.put(_scene(self), agent=agent)


def _get_follow(self: PropertyGroup) -> bool:
    return store.get(_scene(self), "agent") is None


def _set_follow(self: PropertyGroup, follow: bool) -> None:
    if store.has_run(_scene(self)):
        store.put(_scene(self), agent=None if follow else _get_agent(self))


class Inputs(bpy.types.PropertyGroup):
    """The panel's fields for making a shape and running it."""

    bl_idname = "RHOMBOT_PG_inputs"
    __annotations__ = {
        "family": EnumProperty(name="Family", description="The kind of shape", items=FAMILY_ITEMS),
        "n": IntProperty(
            name="Tiles",
            description="How many tiles",
            default=40,
            min=1,
            max=MAX_TILES,
            soft_max=2000,
        ),
        "seed": IntProperty(
            name="Seed", description="The same seed gives the same shape", default=342, min=0
        ),
        "across": IntProperty(
            name="Tiles Across",
            description="Tiles along the longest side of the object to fill",
            default=TILES_ACROSS,
            min=1,
            max=500,
        ),
        "connect": BoolProperty(
            name="Connect Pieces",
            description="Join the filled object's separate pieces with a few more tiles",
            default=True,
        ),
        "tile_type": IntProperty(
            name="Type",
            description="The type that a click gives a tile",
            default=1,
            min=0,
            max=MOST_TYPES - 1,
        ),
        "target": PointerProperty(
            name="To",
            description="The mesh or text to build, from any scene, unless one is selected",
            type=bpy.types.Object,
        ),
        "origin": PointerProperty(
            name="From",
            description="The mesh or text to melt, from any scene; if none, the scene's shape",
            type=bpy.types.Object,
        ),
        "morph_tiles": IntProperty(
            name="Tiles",
            description="How many the object to melt is filled with",
            default=400,
            min=1,
            max=MAX_TILES,
            soft_max=5000,
        ),
        "morph_agents": IntProperty(
            name="Agents",
            description="How many do the work; 0 takes those of the shape",
            min=0,
            max=MAX_AGENTS,
            soft_max=256,
        ),
        "material": PointerProperty(
            name="Material",
            description="For all tiles. An Attribute node of the type Instancer reads tint, "
            + ", ".join(ATTRIBUTES),
            type=bpy.types.Material,
            update=weak_update(_choose_for_tiles, _ACCESSORS),
        ),
        "template": PointerProperty(
            name="Template",
            description="An object whose mesh all tiles take; neighbours are one unit apart",
            type=bpy.types.Object,
            update=weak_update(_choose_for_tiles, _ACCESSORS),
        ),
        "paint": FloatVectorProperty(
            name="Paint",
            description="The colour to paint tiles with",
            subtype="COLOR_GAMMA",
            default=parse_colour("red"),
            min=0,
            max=1,
        ),
        "label": StringProperty(name="Label", description="The text that points at the tiles"),
        "selection": StringProperty(
            name="Selection", description="Words such as fragment, layer -2 or tower of source"
        ),
        "algorithm": EnumProperty(
            name="Algorithm",
            description="What the agent runs",
            items=ALGORITHM_ITEMS,
            update=weak_update(_suit_algorithm, _ACCESSORS),
        ),
        "algorithm_file": StringProperty(
            name="File", description="A .py file that defines an algorithm", subtype="FILE_PATH"
        ),
        "algorithm_text": PointerProperty(
            name="Text", description="A text block that defines an algorithm", type=bpy.types.Text
        ),
        **{name: run_property(name) for name in PLAIN_OPTIONS},
        "agents": IntProperty(
            name="Agents",
            description="How many the shape has; new ones stand on the nearest free tiles",
            default=1,
            min=1,
            max=MAX_AGENTS,
            soft_max=16,
            options=set(),
            **weakly(_get_agents, _set_agents, _ACCESSORS),
        ),
        "schedule": EnumProperty(
            name="Schedule",
            description="The order in which agents act",
            items=items(
                {
                    "round-robin": "in the order of their numbers",
                    "random": "in a new order in each round",
                    "list": "as you list them, and then round-robin",
                }
            ),
        ),
        "schedule_seed": IntProperty(
            name="Schedule Seed", description="The same seed gives the same turns", min=0
        ),
        "turns": StringProperty(name="Turns", description="The first turns, as in 0,1,1,0"),
        "agent": IntProperty(
            name="Agent",
            description="The agent to inspect, counted from 0",
            min=0,
            options=set(),
            **weakly(_get_agent, _set_agent, _ACCESSORS),
        ),
        "follow": BoolProperty(
            name="Acting",
            description="Inspect whichever agent took the step shown, or broke a rule",
            default=True,
            options=set(),
            **weakly(_get_follow, _set_follow, _ACCESSORS),
        ),
        "step_name": StringProperty(
            name="Go To",
            description="A step by name: third projection, first case 4, end of icicle",
            options=set(),
            **weakly(_get_nothing, _set_step_name, _ACCESSORS),
        ),
        "step": IntProperty(
            name="Step",
            description="The step shown; type one to go there",
            min=0,
            options=set(),
            **weakly(_get_step, _set_step, _ACCESSORS),
        ),
    }


def _change(scene: Scene, name: str, value: Any) -> None:
    other = {"duration": "frames_per_step", "frames_per_step": "duration"}.get(name)
    changes: dict[str, Any] = {name: value} | ({other: 0.0} if other and value else {})
    if name in ("azimuth", "elevation"):  # The other one must not jump while this is dragged.
        changes = {
            key: float(_shown_value(scene, key)) for key in ("azimuth", "elevation")
        } | changes
    settings = replace(store.settings(scene), **changes)
    if name in ("font", "label", "maths"):
        require_text(settings)
    store.put_settings(scene, settings)
    if OPTIONS[name].group in ("still", "vector"):  # They are no part of the scene.
        store.put_built(scene, replace(store.built_settings(scene), **changes))
    elif store.has_shape(scene) and (
        not store.has_run(scene) or len(store.shape(scene)) <= _LIVE_TILES
    ):
        workflow.apply_settings(scene)
        if OPTIONS[name].group == "timing":
            show_all_frames(bpy.context)


def _shown_value(scene: Scene, name: str) -> Any:
    """For an angle that Rhombot chose, the one that it chose."""
    settings = store.settings(scene)
    angles = ("azimuth", "elevation")
    if name in angles and settings.is_automatic(name) and store.get(scene, "angles"):
        return store.get(scene, "angles")[angles.index(name)]
    return getattr(settings, name)


def _property(option: Option) -> Any:
    keys = list(option.choices)

    def get(self: PropertyGroup) -> Any:
        value = _shown_value(_scene(self), option.name)
        return keys.index(value) if keys else value

    def put(self: PropertyGroup, value: Any) -> None:
        # Blender's floats are single precision; 0.1 must not become 0.10000000149.
        value = keys[value] if keys else float(f"{value:.7g}") if option.kind is float else value
        if option.name in FILES and value:
            value = bpy.path.abspath(value)
        settings = store.settings(_scene(self))
        if value != getattr(settings, option.name) or settings.is_automatic(option.name):
            _attempt(_scene(self), lambda: _change(_scene(self), option.name, value))

    about = {
        "name": _NAMES.get(option.name) or option.name.replace("_", " ").title(),
        "description": option.help,
        "default": option.kind(option.default),
        **weakly(get, put, _ACCESSORS),
        "options": set(),
    }
    if keys:
        return EnumProperty(items=items(option.choices), **about)
    if option.kind in (int, float):
        make = IntProperty if option.kind is int else FloatProperty
        return make(min=option.kind(option.bounds[0]), max=option.kind(option.bounds[1]), **about)
    if option.name in FILES:
        return StringProperty(subtype="FILE_PATH", **about)
    return (BoolProperty if option.kind is bool else StringProperty)(**about)


class RenderSettings(bpy.types.PropertyGroup):
    """A field for each of the `Settings`."""

    bl_idname = "RHOMBOT_PG_settings"
    __annotations__ = {name: _property(option) for name, option in OPTIONS.items()}


CLASSES = (Inputs, RenderSettings)
