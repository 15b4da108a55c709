"""A part of a film, as plain data. Its frames depend on nothing else, so its digest names them.

A list with an entry for each frame is called a track. Runs and images are named by their digests.
"""

import json
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..picture.camera.path import CameraPath
from ..shapes.selection import Selection, parse, union
from ..trace.annotations import Annotation, Kind
from ..utils.plain_data import JsonObject

Track = list[Any]


def track(values: ArrayLike) -> Track:
    """Rounded, so that frames that should be equal are."""
    return (np.round(np.asarray(values, float), 6) + 0.0).tolist()


@dataclass
class Overlay:
    """An annotation that fades. Each place is the text of a selection, and the rows of another."""

    kind: Kind
    note: str
    places: list[tuple[str, list[list[int]]]]
    opacity: Track
    #: A label's: see `Annotation`.
    spots: Track | None = None

    def annotation(self, is_reversed: bool = False) -> Annotation:
        places = [
            union(
                [*(parse(text).terms if text else ()), *[Selection("history", rows)] * bool(rows)]
            )
            for text, rows in self.places
        ]
        way = -1 if is_reversed else 1
        shown = np.flatnonzero(self.opacity[::way]).tolist()
        spots = self.spots and self.spots[::way]
        return Annotation(self.kind, self.note, tuple(places), shown[0], shown[-1], spots)


@dataclass
class Pane:
    """The picture of one run. Panes stand side by side, each cut to its `widths`."""

    run: str
    #: Stored settings: one set, or two between which it blends.
    settings: list[JsonObject]
    blend: Track
    explode: Track
    steps: Track
    #: The fields of a `CameraPath`.
    camera: JsonObject
    widths: Track
    reserved: Track
    overlays: list[Overlay] = field(default_factory=list)
    #: What its settings take from the user's code, and the digests of the files that they name.
    attachments: str = ""
    files: list[str] = field(default_factory=list)

    @property
    def size(self) -> tuple[int, int]:
        """Of its picture in pixels, before that is cut to its `widths`."""
        width, height = map(int, self.settings[-1]["size"].split("x"))
        return width, height

    @property
    def is_reversed(self) -> bool:
        """A shot's steps never decrease, so one that plays backwards is drawn from its end."""
        return self.steps[-1] < self.steps[0]

    def at_its_end(self) -> "Pane":
        """Its last frame alone."""
        tracks = {
            name: getattr(self, name)[-1:] for name in ("blend", "explode", "steps", "widths")
        }
        overlays = [
            replace(each, opacity=[1.0], spots=each.spots and each.spots[-1:])
            for each in self.overlays
            if each.opacity[-1] > 0.5
        ]
        camera = {
            name: each if name in ("perspective", "offset") else each[-1:]
            for name, each in self.camera.items()
        }
        return replace(self, **tracks, overlays=overlays, camera=camera)

    def path(self) -> CameraPath:
        fields: JsonObject = {name: np.array(each) for name, each in self.camera.items()}
        return CameraPath(**fields | {"perspective": self.camera["perspective"]})


@dataclass
class Sticker:
    """An image that lies on the picture: a text, or a layer of a plot."""

    image: str
    #: Tracks: its upper left corner in pixels, and how many of its columns show.
    corners: Track
    opacity: Track
    columns: Track | None = None


@dataclass
class Part:
    """Some frames of a film."""

    length: int
    size: tuple[int, int]
    fps: int
    #: A track of red, green, blue and alpha.
    ground: Track
    panes: list[Pane] = field(default_factory=list)
    stickers: list[Sticker] = field(default_factory=list)
    #: It fades in from the last frame of this part, which shows as much as the track says.
    earlier: "Part | None" = None
    fading: Track = field(default_factory=list)
    #: They lie over the fade too.
    subtitles: list[Sticker] = field(default_factory=list)

    def dumps(self) -> str:
        return json.dumps(self, default=vars, sort_keys=True, separators=(",", ":"))

    @classmethod
    def loads(cls, text: str | bytes) -> "Part":
        return cls._of(json.loads(text))

    @classmethod
    def _of(cls, data: JsonObject) -> "Part":
        panes = [
            Pane(**pane | {"overlays": [Overlay(**each) for each in pane["overlays"]]})
            for pane in data["panes"]
        ]
        own: JsonObject = {
            name: [Sticker(**each) for each in data[name]] for name in ("stickers", "subtitles")
        }
        own |= {
            "size": tuple(data["size"]),
            "earlier": data["earlier"] and cls._of(data["earlier"]),
        }
        own["panes"] = panes
        return cls(**data | own)
