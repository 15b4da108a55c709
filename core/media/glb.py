"""Animated glTF. Blender's exporter would bake every frame of every tile, and lose the colours.

Plain glTF cannot animate a colour, so each stay of a tile is a node that appears and vanishes.
"""

from dataclasses import replace

import numpy as np

from ..ground.errors import InputError
from ..lattice import Array
from ..picture import geometry, shells
from ..picture.camera import TANGENT
from ..picture.timeline import Timeline
from ..runs.trace import Trace
from ..settings import Settings
from .gltf import Document, y_up

_MOST_NODES = 100_000
_INSET = 0.92
#: No viewer can draw the agent through the tiles, so it is large enough to bulge out of its own.
_AGENT_RADIUS = 0.58


def timeline_for(trace: Trace, settings: Settings) -> Timeline:
    """A model is turned by its viewer, so nothing in it may depend on the camera."""
    return Timeline(trace, replace(settings, view="3d", see_through=False))


def encode(timeline: Timeline, comment: str) -> bytes:
    timeline.require_near_origin()
    if (count := len(timeline.spans.stay)) > _MOST_NODES:
        raise InputError(
            f"this glTF would need {count:,} nodes, and the limit is {_MOST_NODES:,}; "
            "give a shorter duration or a range of steps"
        )
    document = Document(len(timeline), timeline.settings.fps)
    _add_tiles(document, timeline)
    _add_wires(document, timeline)
    _add_agents(document, timeline)
    _add_pebbles(document, timeline)
    _add_camera(document, timeline)
    return document.packed(comment)


def _inset(share: float) -> tuple[Array, Array]:
    """A tile's faces shrunk to this share, and the rims that are left."""
    vertices, faces = geometry.tile()
    outer, normals = vertices[faces], geometry.FACE_NORMALS[:, None]
    inner = normals / 2 + (outer - normals / 2) * share
    rims = np.stack([outer, np.roll(outer, -1, 1), np.roll(inner, -1, 1), inner], axis=2)
    return inner, rims.reshape(-1, 4, 3)


def _add_wires(document: Document, timeline: Timeline) -> None:
    """Targets and outlined tiles. What fades has no place in plain glTF."""
    wires = timeline.shells.take(
        np.isin(timeline.shells.kind, (shells.TARGET, shells.CHOSEN, shells.GOAL))
    )
    rims, normals = _inset(0.84)[1] * shells.SCALE, geometry.FACE_NORMALS[:, None].repeat(4, axis=0)
    meshes: dict[bytes, int] = {}
    positions = timeline.place(timeline.nodes[wires.stay])
    for colour, first, last, position in zip(
        wires.line, wires.first, wires.last, positions, strict=True
    ):
        if colour.tobytes() not in meshes:
            rim = document.primitive(rims, normals, document.material(colour))
            meshes[colour.tobytes()] = document.add("meshes", {"name": "Wire", "primitives": [rim]})
        document.show({"name": "Wire", "mesh": meshes[colour.tobytes()]}, position, first, last)


def _add_tiles(document: Document, timeline: Timeline) -> None:
    (inner, rims), normals = _inset(_INSET), geometry.FACE_NORMALS[:, None]
    outline = document.primitive(
        rims, normals.repeat(4, axis=0), document.material(timeline.look.outline)
    )
    meshes: dict[int, int] = {}

    def mesh(index: int) -> int:
        if index not in meshes:
            colour = timeline.look.carried if index < 0 else timeline.palette[index]
            face = document.primitive(inner, normals, document.material(colour))
            meshes[index] = document.add("meshes", {"name": "Tile", "primitives": [face, outline]})
        return meshes[index]

    for stay, first, last, index, position in zip(*timeline.spans, timeline.positions, strict=True):
        about = {"name": f"Tile {timeline.trace.stays.tile[stay]}", "mesh": mesh(int(index))}
        document.show(about, position, first, last)
    for agent, hand in enumerate(timeline.hands):
        document.node(
            {"name": "Carried tile" + f" {agent}" * timeline.is_team, "mesh": mesh(-1)},
            np.arange(len(timeline)),
            True,
            translation=y_up(hand.position),
            scale=hand.scale[:, None] * np.ones(3),
        )


def _add_agents(document: Document, timeline: Timeline) -> None:
    vertices, faces = geometry.sphere()
    quads = vertices[faces]
    normals = quads / np.linalg.norm(quads, axis=-1, keepdims=True)
    for agent, colour in enumerate(timeline.look.agent_colours(len(timeline.agents))):
        name = "Agent" + f" {agent}" * timeline.is_team
        ball = document.primitive(quads * _AGENT_RADIUS, normals, document.material(colour))
        about = {"name": name, "mesh": document.add("meshes", {"name": name, "primitives": [ball]})}
        way = y_up(timeline.agents[agent])
        document.node(about, np.arange(len(timeline)), True, translation=way)


def _add_pebbles(document: Document, timeline: Timeline) -> None:
    """Each is a small tile on top of its own."""
    if not timeline.pebbles:
        return
    vertices, faces = geometry.tile()
    material = document.material(timeline.look.pebble)
    solid = document.primitive(0.3 * vertices[faces], geometry.FACE_NORMALS[:, None], material)
    about = {
        "name": "Pebble",
        "mesh": document.add("meshes", {"name": "Pebble", "primitives": [solid]}),
    }
    for lies, position in timeline.pebbles:
        place, scale = y_up(position + np.array([0, 0, 0.65])), lies[:, None] * np.ones(3)
        document.node(about, np.arange(len(timeline)), True, translation=place, scale=scale)


def _add_camera(document: Document, timeline: Timeline) -> None:
    path, (width, height) = timeline.camera, timeline.settings.pixels
    near, far, half = 0.1, float(3 * path.distance.max()), float(path.half_height.max())
    if path.perspective:
        kind, lens = "perspective", {"yfov": 2 * np.arctan(TANGENT / timeline.settings.zoom)}
    else:
        kind, lens = "orthographic", {"xmag": half * width / height, "ymag": half}
    camera = document.add("cameras", {"type": kind, kind: lens | {"znear": near, "zfar": far}})
    # Half the turn about Y and half the tilt about X, composed into quaternions.
    turn, tilt = np.radians(180 - path.azimuth) / 2, np.radians(-path.elevation) / 2
    (st, ct), (sx, cx) = (np.sin(turn), np.cos(turn)), (np.sin(tilt), np.cos(tilt))
    rotation = np.stack([ct * sx, st * cx, -st * sx, ct * cx], axis=1)
    about = {"name": "Camera", "camera": camera}
    document.node(
        about, np.arange(len(timeline)), False, translation=y_up(path.eye), rotation=rotation
    )
