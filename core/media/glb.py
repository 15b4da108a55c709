"""Animated glTF. Blender's exporter would bake every frame of every tile, and lose the colours.

Plain glTF cannot animate a colour, so each stay of a tile is a node that appears and vanishes.
"""

import json
import struct
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..lattice import Array
from ..picture import geometry, shells
from ..picture.camera import TANGENT
from ..picture.keys import needed_keys
from ..picture.looks import to_linear
from ..picture.timeline import Timeline
from ..settings import Settings
from ..trace import Trace
from ..version import VERSION

_MOST_NODES = 100_000
_INSET = 0.92
#: No viewer can draw the agent through the tiles, so it is large enough to bulge out of its own.
_AGENT_RADIUS = 0.58


def _y_up(points: Array) -> Array:
    return points[..., [0, 2, 1]] * (1, 1, -1)


class _Document:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.binary = timeline, bytearray()
        self.parts: dict[str, list[Any]] = {}
        self._accessors: dict[tuple[bytes, int, bool], int] = {}

    def add(self, kind: str, item: dict[str, Any]) -> int:
        self.parts.setdefault(kind, []).append(item)
        return len(self.parts[kind]) - 1

    def accessor(self, values: Array, vertices: bool = False) -> int:
        rows = np.asarray(values, dtype="<f4").reshape(len(values), -1)
        key = (rows.tobytes(), rows.shape[1], vertices)
        if key not in self._accessors:
            view = {"buffer": 0, "byteOffset": len(self.binary), "byteLength": rows.nbytes}
            self.binary += key[0]
            accessor = {
                "bufferView": self.add(
                    "bufferViews", view | ({"target": 34962} if vertices else {})
                ),
                "componentType": 5126,
                "count": len(rows),
                "type": {1: "SCALAR", 3: "VEC3", 4: "VEC4"}[rows.shape[1]],
                "min": rows.min(axis=0).tolist(),
                "max": rows.max(axis=0).tolist(),
            }
            self._accessors[key] = self.add("accessors", accessor)
        return self._accessors[key]

    def material(self, colour: Any) -> int:
        base = [*np.clip(to_linear(colour), 0, 1).tolist(), 1.0]
        surface = {"baseColorFactor": base, "metallicFactor": 0.0, "roughnessFactor": 0.7}
        return self.add("materials", {"pbrMetallicRoughness": surface})

    def primitive(self, quads: Array, normals: Array, material: int) -> dict[str, Any]:
        corners = [0, 1, 2, 0, 2, 3]
        normals = np.broadcast_to(normals, quads.shape)
        attributes = {
            name: self.accessor(_y_up(values[:, corners].reshape(-1, 3)), vertices=True)
            for name, values in (("POSITION", quads), ("NORMAL", normals))
        }
        return {"attributes": attributes, "material": material}

    def show(self, about: dict[str, Any], position: Array, first: int, last: int) -> None:
        """A node that stands still, and is there from frame `first` to `last`."""
        end = len(self.timeline) - 1
        frames = np.unique([0, first, min(last + 1, end), end])
        scale = ((first <= frames) & (frames <= last))[:, None] * np.ones(3)
        self.node(about | {"translation": _y_up(position).tolist()}, frames, True, scale=scale)

    def node(self, about: dict[str, Any], frames: Array, holds: bool, **tracks: Array) -> None:
        """A node whose `tracks` have a row for each of `frames`."""
        index = self.add("nodes", about | {path: v[0].tolist() for path, v in tracks.items()})
        for path, values in tracks.items():
            keep = needed_keys(frames, values, np.full(len(frames), holds))
            if keep.sum() > 1:
                sampler = {
                    "input": self.accessor(frames[keep] / self.timeline.settings.fps),
                    "output": self.accessor(values[keep]),
                    "interpolation": "STEP" if holds else "LINEAR",
                }
                target = {"node": index, "path": path}
                self.add("channels", {"sampler": self.add("samplers", sampler), "target": target})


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
    document = _Document(timeline)
    _add_tiles(document, timeline)
    _add_wires(document, timeline)
    _add_agents(document, timeline)
    _add_pebbles(document, timeline)
    _add_camera(document, timeline)
    parts: dict[str, Any] = document.parts
    if "channels" in parts:
        animation = {
            "name": "Run",
            "channels": parts.pop("channels"),
            "samplers": parts.pop("samplers"),
        }
        parts["animations"] = [animation]
    parts |= {
        "asset": {
            "version": "2.0",
            "generator": f"Rhombot {VERSION}",
            "extras": {"recipe": comment},
        },
        "scene": 0,
        "scenes": [{"nodes": list(range(len(parts["nodes"])))}],
        "buffers": [{"byteLength": len(document.binary)}],
    }
    text = json.dumps(parts, separators=(",", ":")).encode()
    chunks = ((text + b" " * (-len(text) % 4), b"JSON"), (bytes(document.binary), b"BIN\0"))
    body = b"".join(struct.pack("<I", len(data)) + kind + data for data, kind in chunks)
    return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body


def _inset(share: float) -> tuple[Array, Array]:
    """A tile's faces shrunk to this share, and the rims that are left."""
    vertices, faces = geometry.tile()
    outer, normals = vertices[faces], geometry.FACE_NORMALS[:, None]
    inner = normals / 2 + (outer - normals / 2) * share
    rims = np.stack([outer, np.roll(outer, -1, 1), np.roll(inner, -1, 1), inner], axis=2)
    return inner, rims.reshape(-1, 4, 3)


def _add_wires(document: _Document, timeline: Timeline) -> None:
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


def _add_tiles(document: _Document, timeline: Timeline) -> None:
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
            translation=_y_up(hand.position),
            scale=hand.scale[:, None] * np.ones(3),
        )


def _add_agents(document: _Document, timeline: Timeline) -> None:
    vertices, faces = geometry.sphere()
    quads = vertices[faces]
    normals = quads / np.linalg.norm(quads, axis=-1, keepdims=True)
    for agent, colour in enumerate(timeline.look.agent_colours(len(timeline.agents))):
        name = "Agent" + f" {agent}" * timeline.is_team
        ball = document.primitive(quads * _AGENT_RADIUS, normals, document.material(colour))
        about = {"name": name, "mesh": document.add("meshes", {"name": name, "primitives": [ball]})}
        way = _y_up(timeline.agents[agent])
        document.node(about, np.arange(len(timeline)), True, translation=way)


def _add_pebbles(document: _Document, timeline: Timeline) -> None:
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
        place, scale = _y_up(position + np.array([0, 0, 0.65])), lies[:, None] * np.ones(3)
        document.node(about, np.arange(len(timeline)), True, translation=place, scale=scale)


def _add_camera(document: _Document, timeline: Timeline) -> None:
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
        about, np.arange(len(timeline)), False, translation=_y_up(path.eye), rotation=rotation
    )
