"""The lattice, the solids and the looks, handed to the player so that they are defined once."""

from typing import Any

from ..lattice import ACTIONS, BASIS, OFFSETS
from ..picture import camera, geometry, looks, numerals, poses, shells, solids, timeline
from ..settings import OPTIONS

_CHOICES = ("look", "colour", "cutaway", "projection", "view", "changes")
_NUMBERS = ("azimuth", "elevation", "zoom", "explode")


def style(agents: int) -> dict[str, Any]:
    flat_looks = {name: _look(look, agents) for name, look in looks.LOOKS.items() if not look.lit}
    choices = {name: dict(OPTIONS[name].choices) for name in _CHOICES}
    choices["look"] = {name: choices["look"][name] for name in flat_looks}
    kinds = {"lifted": shells.LIFTED, "chosen": shells.CHOSEN, "goal": shells.GOAL}
    return {
        "actions": [str(action) for action in ACTIONS],
        "offsets": OFFSETS.tolist(),
        "basis": BASIS.tolist(),
        "normals": geometry.FACE_NORMALS.tolist(),
        "solids": {"3d": _faces(geometry.tile()), "flat": _faces(geometry.flat_tile())},
        "looks": flat_looks,
        "shells": {name: shells.STYLES[kind].tolist() for name, kind in kinds.items()},
        "choices": choices,
        "bounds": {name: OPTIONS[name].bounds for name in _NUMBERS},
        "defaults": {name: OPTIONS[name].default for name in (*_CHOICES, *_NUMBERS)},
        "sizes": {
            "agent": timeline.AGENT_RADIUS,
            "captionRoom": camera.CAPTION_ROOM,
            "edgeOn": geometry.EDGE_ON,
            "folded": poses.FOLDED,
            "halfFace": geometry.HALF_FACE,
            "loadLines": looks.LOAD_LINES,
            "pebble": solids.PEBBLE_SIZE,
            "ride": poses.RIDE_HEIGHT,
            "shell": shells.SCALE,
            "tangent": camera.TANGENT,
            "tile": geometry.TILE_RADIUS,
        },
        "light": {
            "ambient": looks.AMBIENT,
            "contrast": looks.CONTRAST,
            "core": looks.AGENT_CORE,
            "glow": looks.AGENT_GLOW,
            "hidden": looks.HIDDEN_OPACITY,
            "rim": looks.AGENT_RIM,
        },
    }


def _look(look: looks.Look, agents: int) -> dict[str, Any]:
    colours = look.agent_colours(agents)
    return look._asdict() | {"agents": colours, "numerals": list(map(numerals.ink_on, colours))}


def _faces(solid: geometry.Solid) -> list[Any]:
    return solid.vertices[solid.faces].round(7).tolist()
