"""The lattice, the solids and the looks, handed to the player so that they are defined once."""

from typing import Any

from ..lattice import ACTIONS, BASIS, OFFSETS, Action, retype
from ..picture import description, geometry, looks
from ..picture.annotations import forms, labels, numerals
from ..picture.annotations.compass import COMPASS
from ..picture.camera import occlusion, path
from ..picture.crowd import CROWDED
from ..picture.style import depth, ghosts
from ..picture.style.colouring import ramps, type_key
from ..picture.style.data import data_palette
from ..picture.text.fonts import FAMILIES
from ..picture.text.typesetter import MIDDLE
from ..settings import OPTIONS, Settings
from ..shapes.configuration import Configuration
from ..shapes.kinds import THINGS, hands_after
from ..trace.naming import action_name, fields_of, type_count
from ..trace.step_names import ORDINALS, PATTERN
from ..trace.trace import Trace
from ..utils.plain_data import JsonObject
from .opening import CHOICES, NUMBERS, SWITCHES


def style(agents: Trace | int = 1, background: str = "", is_crowd: bool = False) -> JsonObject:
    """The page's looks, forms and sizes: for a run, or for any with so many agents and no types."""
    if isinstance(agents, Trace):
        trace = agents
    else:
        nodes = [(0, y, 0) for y in range(agents)]
        trace = Trace(Configuration(nodes, agents=nodes))
    flat_looks = {
        name: _look(name, trace, background, is_crowd)
        for name, look in looks.LOOKS.items()
        if not look.lit
    }
    actions = ACTIONS[: retype(0).value + type_count(trace)]
    choices = {name: dict(OPTIONS[name].choices) for name in CHOICES}
    choices["field"] = dict.fromkeys(["", *fields_of(trace)], OPTIONS["field"].help)
    choices["look"] = {name: choices["look"][name] for name in flat_looks}
    kinds = {"lifted": ghosts.LIFTED, "chosen": ghosts.CHOSEN, "wire": ghosts.WIRE}
    kinds |= {"ghost": ghosts.GHOST, "clear": ghosts.CLEAR, "target": ghosts.TARGET}
    kinds |= {"vacant": ghosts.VACANT}
    return {
        "stepName": PATTERN,
        "ordinals": ORDINALS,
        "isCrowd": is_crowd,
        "actions": [str(action) for action in actions],
        "actionNames": [action_name(trace, action) for action in actions],
        "offsets": OFFSETS[: len(actions)].tolist(),
        "hands": [_change_of_hands(action) for action in actions],
        "basis": BASIS.tolist(),
        "normals": geometry.FACE_NORMALS.tolist(),
        "solids": {"3d": _faces(geometry.tile()), "flat": _faces(geometry.flat_tile())},
        "looks": flat_looks,
        "shells": {name: ghosts.STYLES[kind].tolist() for name, kind in kinds.items()},
        "signs": {
            name: sign._asdict() | {"parts": [part._asdict() for part in sign.parts]}
            for name, sign in forms.SIGNS.items()
        },
        "pens": {name: [pen._asdict() for pen in pens] for name, pens in forms.PENS.items()},
        "families": FAMILIES,
        "compass": list(map(str, COMPASS)),
        "depth": _depth(),
        "choices": choices,
        "bounds": {name: OPTIONS[name].bounds for name in NUMBERS},
        "defaults": {name: OPTIONS[name].default for name in (*CHOICES, *NUMBERS, *SWITCHES)},
        "switches": {name: OPTIONS[name].help for name in SWITCHES},
        "sizes": {
            "agent": description.AGENT_RADIUS,
            "captionRoom": path.CAPTION_ROOM,
            "edgeOn": geometry.EDGE_ON,
            "folded": description.FOLDED,
            "halfFace": geometry.HALF_FACE,
            "loadLines": looks.LOAD_LINES,
            "numbered": description.NUMBERED if trace.is_team and not is_crowd else 1,
            "crowded": CROWDED if is_crowd else 1,
            "ride": description.RIDE_HEIGHT,
            "shell": ghosts.SCALE,
            "tangent": path.TANGENT,
            "tile": geometry.TILE_RADIUS,
            "window": occlusion.WINDOW,
            "head": forms.HEAD,
            "headShare": forms.HEAD_SHARE,
            "middle": MIDDLE,
            "type": labels.TYPE_SIZE,
            "cell": labels.CELL,
            "gap": labels.GAP,
            "slack": labels.SLACK,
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


def _depth() -> JsonObject:
    offsets, weights = depth.rays()
    return {
        "offsets": offsets.tolist(),
        "strengths": depth.STRENGTHS.tolist(),
        "weights": weights.astype(float).round(6).tolist(),
        "open": depth.OPEN,
        "closed": depth.CLOSED,
        "darkest": depth.DARKEST,
        "jump": depth.JUMP,
        "radius": depth.OUTLINE_RADIUS,
        "lines": depth.LINE_TABLE.tolist(),
        "beside": geometry.faces_beside().tolist(),
    }


def _look(name: str, trace: Trace, background: str, is_crowd: bool) -> JsonObject:
    look = looks.look_of(Settings(look=name, background=background))
    colours = look.agent_colours(trace.agent_count, is_crowd)
    keys = {field: type_key(trace, name, field) for field in ("", *fields_of(trace))}
    return look._asdict() | {
        "agents": colours,
        "data": data_palette(name).round(6).tolist(),
        "ramps": [each.round(6).tolist() for each in ramps(look)],
        "numerals": list(map(numerals.ink_on, colours)),
        "things": {kind.name: kind.colour(name) for kind in THINGS},
        "types": {
            field: {"palette": palette.round(6).tolist(), "names": names, "ofType": of.tolist()}
            for field, (palette, names, of) in keys.items()
        },
    }


def _faces(solid: geometry.Solid) -> list[Any]:
    return solid.vertices[solid.faces].round(7).tolist()


def _change_of_hands(action: Action) -> list[int]:
    """What an action adds to the tiles that its agent carries, and to the things that it holds."""
    gains, held = hands_after(action, False, 0)
    keeps, _ = hands_after(action, True, 0)
    return [gains + keeps - 1, held]
