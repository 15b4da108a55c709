"""Animated glTF. Blender's exporter would bake every frame of every tile, and lose the colours.

Plain glTF cannot animate a colour, so each stay of a tile is a node that appears and vanishes.
"""

from dataclasses import replace

import numpy as np

from ..lattice import Array
from ..picture import geometry
from ..picture.camera.path import TANGENT
from ..picture.description import Mark, Picture
from ..picture.faces import shell_faces
from ..picture.style import ghosts
from ..settings import Settings
from ..story.timeline import Timeline
from ..trace.trace import Trace
from ..utils.errors import InputError
from .gltf import Document, y_up

_MOST_NODES = 100_000
_INSET = 0.92
#: No viewer can draw the agent through the tiles, so it is large enough to bulge out of its own.
_AGENT_RADIUS = 0.58


def timeline_for(trace: Trace, settings: Settings) -> Timeline:
    """A model is turned by its viewer, so nothing in it may depend on the camera."""
    return Timeline(trace, replace(settings, view="3d", see_through=False))


def encode(timeline: Timeline, comment: str) -> bytes:
    """The .glb file, which carries `comment`."""
    picture = timeline.picture
    picture.require_near_origin()
    if (count := len(picture.tiles.stay)) > _MOST_NODES:
        raise InputError(
            f"this glTF would need {count:,} nodes, and the limit is {_MOST_NODES:,}; "
            "give a shorter duration or a range of steps"
        )
    document = Document(len(picture), picture.settings.fps)
    _add_tiles(document, picture)
    _add_wires(document, picture)
    _add_ghost(document, picture)
    _add_agents(document, picture)
    _add_badges(document, picture)
    _add_camera(document, picture)
    return document.packed(comment)


def _inset(share: float) -> tuple[Array, Array]:
    """A tile's faces shrunk to this share, and the rims that are left."""
    vertices, faces = geometry.tile()
    outer = vertices[faces]
    normals = geometry.FACE_NORMALS[:, None]
    inner = normals / 2 + (outer - normals / 2) * share
    rims = np.stack([outer, np.roll(outer, -1, 1), np.roll(inner, -1, 1), inner], axis=2)
    return inner, rims.reshape(-1, 4, 3)


def _add_wires(document: Document, picture: Picture) -> None:
    """Targets and outlined tiles. What fades has no place in plain glTF."""
    wires = picture.shells.take(
        np.isin(picture.shells.kind, (ghosts.TARGET, ghosts.CHOSEN, ghosts.WIRE, ghosts.VACANT))
    )
    rims = _inset(0.84)[1] * ghosts.SCALE
    normals = geometry.FACE_NORMALS[:, None].repeat(4, axis=0)
    meshes: dict[bytes, int] = {}
    positions = picture.place(picture.nodes[wires.stay])
    for colour, first, last, position in zip(
        wires.line, wires.first, wires.last, positions, strict=True
    ):
        if colour.tobytes() not in meshes:
            rim = document.primitive(rims, normals, document.material(colour))
            meshes[colour.tobytes()] = document.add("meshes", {"name": "Wire", "primitives": [rim]})
        document.show({"name": "Wire", "mesh": meshes[colour.tobytes()]}, position, first, last)


def _add_ghost(document: Document, picture: Picture) -> None:
    """One mesh for all that is there at the same time, as a viewer sorts whole meshes."""
    ghost = picture.shells.take(picture.shells.kind == ghosts.GHOST)
    if not len(ghost.stay):
        return
    material = document.material(ghost.fill[0], ghosts.STYLES[ghosts.GHOST, 0])
    for first, last in np.unique(np.column_stack([ghost.first, ghost.last]), axis=0).tolist():
        part = ghost.take((ghost.first == first) & (ghost.last == last))
        _, directions, quads = shell_faces(picture, part)
        faces = document.primitive(quads, geometry.FACE_NORMALS[directions, None], material)
        mesh = document.add("meshes", {"name": "Ghost", "primitives": [faces]})
        document.show({"name": "Ghost", "mesh": mesh}, np.zeros(3), first, last)


def _add_tiles(document: Document, picture: Picture) -> None:
    inner, rims = _inset(_INSET)
    normals = geometry.FACE_NORMALS[:, None]
    outline = document.primitive(
        rims, normals.repeat(4, axis=0), document.material(picture.look.outline)
    )
    meshes: dict[int, int] = {}

    def mesh(index: int) -> int:
        if index not in meshes:
            colour = picture.look.carried if index < 0 else picture.palette[index]
            face = document.primitive(inner, normals, document.material(colour))
            meshes[index] = document.add("meshes", {"name": "Tile", "primitives": [face, outline]})
        return meshes[index]

    for stay, first, last, index, position in zip(*picture.tiles, picture.positions, strict=True):
        number = picture.tile_numbers[stay]
        about = {"name": f"Tile {number}" if number >= 0 else "Object", "mesh": mesh(int(index))}
        document.show(about, position, first, last)
    for agent, hand in zip(picture.agents, picture.hands, strict=True):
        about = {"name": _numbered("Carried tile", agent), "mesh": mesh(-1)}
        scale = hand.scale[:, None] * np.ones(3)
        document.node(about, document.frames, True, translation=y_up(hand.position), scale=scale)


def _add_agents(document: Document, picture: Picture) -> None:
    vertices, faces = geometry.sphere()
    quads = vertices[faces]
    normals = quads / np.linalg.norm(quads, axis=-1, keepdims=True)
    for agent in (each for each in picture.agents if each.is_shown.any()):
        name = _numbered(agent.name, agent)
        ball = document.primitive(quads * _AGENT_RADIUS, normals, document.material(agent.colour))
        about = {"name": name, "mesh": document.add("meshes", {"name": name, "primitives": [ball]})}
        way = y_up(picture.place(agent.nodes))
        document.node(about, document.frames, True, translation=way)


def _numbered(name: str, agent: Mark) -> str:
    return name if agent.number is None else f"{name} {agent.number}"


def _add_badges(document: Document, picture: Picture) -> None:
    """Each is a small tile on top of its own."""
    vertices, faces = geometry.tile()
    meshes: dict[str, int] = {}
    for mark in (mark for mark in picture.marks if mark.style == "badge"):
        if mark.name not in meshes:
            normals = geometry.FACE_NORMALS[:, None]
            solid = document.primitive(
                0.3 * vertices[faces], normals, document.material(mark.colour)
            )
            meshes[mark.name] = document.add("meshes", {"name": mark.name, "primitives": [solid]})
        about = {"name": mark.name, "mesh": meshes[mark.name]}
        place = y_up(picture.place(mark.nodes) + np.array([0, 0, 0.65]))
        scale = mark.is_shown[:, None] * np.ones(3)
        document.node(about, document.frames, True, translation=place, scale=scale)


def _add_camera(document: Document, picture: Picture) -> None:
    path = picture.camera
    width, height = picture.settings.pixels
    near = 0.1
    far = float(3 * path.distance.max())
    half = float(path.half_height.max())
    if path.perspective:
        kind = "perspective"
        lens = {"yfov": 2 * np.arctan(TANGENT / picture.settings.zoom)}
    else:
        kind = "orthographic"
        lens = {"xmag": half * width / height, "ymag": half}
    camera = document.add("cameras", {"type": kind, kind: lens | {"znear": near, "zfar": far}})
    # Half the turn about Y and half the tilt about X, composed into quaternions.
    turn = np.radians(180 - path.azimuth) / 2
    tilt = np.radians(-path.elevation) / 2
    st, ct = (np.sin(turn), np.cos(turn))
    sx, cx = (np.sin(tilt), np.cos(tilt))
    rotation = np.stack([ct * sx, st * cx, -st * sx, ct * cx], axis=1)
    about = {"name": "Camera", "camera": camera}
    document.node(about, document.frames, False, translation=y_up(path.eye), rotation=rotation)
