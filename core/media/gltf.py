"""The glTF format: accessors, materials and keyed nodes, packed into a .glb."""

import json
import struct
from collections import Counter
from typing import Any

import numpy as np

from ..lattice import Array
from ..picture.keys import needed_keys
from ..utils.colours import to_linear
from ..utils.plain_data import JsonObject
from ..utils.version import VERSION


def y_up(points: Array) -> Array:
    """Points in glTF's axes, where Y is up."""
    return points[..., [0, 2, 1]] * (1, 1, -1)


class Document:
    """One scene and one animation, of `length` frames."""

    def __init__(self, length: int, fps: float) -> None:
        self.length = length
        self.frames = np.arange(length)
        self.fps = fps
        self.binary = bytearray()
        self.parts: dict[str, list[Any]] = {}
        self._names: Counter[str] = Counter()
        self._accessors: dict[tuple[bytes, int, bool], int] = {}

    def add(self, kind: str, item: JsonObject) -> int:
        if "name" in item:
            item = item | {"name": self._distinct(item["name"] + " mesh" * (kind == "meshes"))}
        self.parts.setdefault(kind, []).append(item)
        return len(self.parts[kind]) - 1

    def _distinct(self, name: str) -> str:
        """three.js animates by name, and makes "Tile_1" of both "Tile 1" and a second "Tile"."""
        self._names[name] += 1
        return name if self._names[name] == 1 else f"{name} ({self._names[name]})"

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

    def material(self, colour: Any, opacity: float = 1.0) -> int:
        base = [*np.clip(to_linear(colour), 0, 1).tolist(), float(opacity)]
        surface = {"baseColorFactor": base, "metallicFactor": 0.0, "roughnessFactor": 0.7}
        blending = {"alphaMode": "BLEND"} if opacity < 1 else {}
        return self.add("materials", {"pbrMetallicRoughness": surface, **blending})

    def primitive(self, quads: Array, normals: Array, material: int) -> JsonObject:
        corners = [0, 1, 2, 0, 2, 3]
        normals = np.broadcast_to(normals, quads.shape)
        attributes = {
            name: self.accessor(y_up(values[:, corners].reshape(-1, 3)), vertices=True)
            for name, values in (("POSITION", quads), ("NORMAL", normals))
        }
        return {"attributes": attributes, "material": material}

    def show(self, about: JsonObject, position: Array, first: int, last: int) -> None:
        """A node that stands still, and is there from frame `first` to `last`."""
        end = self.length - 1
        frames = np.unique([0, first, min(last + 1, end), end])
        scale = ((first <= frames) & (frames <= last))[:, None] * np.ones(3)
        self.node(about | {"translation": y_up(position).tolist()}, frames, True, scale=scale)

    def node(self, about: JsonObject, frames: Array, holds: bool, **tracks: Array) -> None:
        """A node whose `tracks` have a row for each of `frames`."""
        index = self.add("nodes", about | {path: v[0].tolist() for path, v in tracks.items()})
        for path, values in tracks.items():
            keep = needed_keys(frames, values, np.full(len(frames), holds))
            if keep.sum() > 1:
                sampler = {
                    "input": self.accessor(frames[keep] / self.fps),
                    "output": self.accessor(values[keep]),
                    "interpolation": "STEP" if holds else "LINEAR",
                }
                target = {"node": index, "path": path}
                self.add("channels", {"sampler": self.add("samplers", sampler), "target": target})

    def packed(self, comment: str) -> bytes:
        parts: JsonObject = dict(self.parts)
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
            "buffers": [{"byteLength": len(self.binary)}],
        }
        text = json.dumps(parts, separators=(",", ":")).encode()
        chunks = ((text + b" " * (-len(text) % 4), b"JSON"), (bytes(self.binary), b"BIN\0"))
        body = b"".join(struct.pack("<I", len(data)) + kind + data for data, kind in chunks)
        return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body
