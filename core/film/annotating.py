"""A story's labels, highlights, arrows and hidden tiles, worked out for each pane."""

from collections.abc import Iterator

import numpy as np

from ..drawing.primitives import hex_code
from ..lattice import Array, as_nodes
from ..picture.annotations.anchors import merits
from ..picture.annotations.labels import TYPE_SIZE, box_of, spots_of
from ..picture.beats import Beats
from ..picture.easing import pinned
from ..picture.geometry import node_positions
from ..picture.layout import Layout
from ..picture.looks import look_of
from ..picture.text.typesetter import Line, warn_of_missing
from ..settings import Settings
from ..shapes.selection import Selection, union
from ..story.cues import Note
from ..trace.selecting import Selector, history
from ..trace.trace import Trace
from ..utils.errors import InputError, brief
from .parts import Overlay, Pane, track
from .shots import shot_of

#: These need no evaluation, and go into a part as text.
_SPELLED = ("tiles", "node", "agent", "agents")


class Annotator:
    """It remembers what a label points at and where it stands, from one passage to the next."""

    def __init__(self) -> None:
        self._anchors: dict[tuple[int, int], tuple[Selection, ...]] = {}
        self._spots: dict[tuple[int, int], list[float]] = {}

    def annotate(
        self,
        pane: Pane,
        trace: Trace,
        index: int,
        notes: list[tuple[Note, Array]],
        settings: Settings,
    ) -> None:
        """Give the pane of a stage's run the notes that are shown with these opacities."""
        labels = []
        for note, opacity in notes:
            if note.places[index] and any(track(opacity)):
                with note.where.blamed():
                    pane.overlays += self._overlays(pane, trace, index, note, opacity, settings)
                labels += [((id(note), index), pane.overlays[-1])] * (note.kind == "label")
        if labels:
            self._place(pane, trace, labels)

    def _overlays(
        self, pane: Pane, trace: Trace, index: int, note: Note, opacity: Array, settings: Settings
    ) -> Iterator[Overlay]:
        places = note.places[index]
        is_pointer = note.kind in ("label", "arrow")
        if is_pointer and not note.is_live:
            key = id(note), index
            if key not in self._anchors:
                self._anchors[key] = tuple(_anchor(pane, trace, place) for place in places)
            places = self._anchors[key]
        steps = np.unique(np.floor([*pane.steps, *_starts(trace, pane)]).astype(int))
        listed = [_listed(trace, place, steps, is_pointer) for place in places]
        text = note.text
        if note.kind == "label":
            _require_room(Line.of(text, settings), pane)
        if note.kind == "paint":
            text = text or "#" + hex_code(look_of(settings).highlight)
            # Tiles by number are never empty nodes.
            others = union(term for term in places[0].terms if term.word != "tiles")
            vacant = _listed(trace, Selection("vacant", parts=(others,)), steps, False)
            if vacant[1]:
                yield Overlay("outline", note.text or _ink(settings), [vacant], track(opacity))
        yield Overlay(note.kind, text, listed, track(opacity))

    def _place(
        self, pane: Pane, trace: Trace, labels: list[tuple[tuple[int, int], Overlay]]
    ) -> None:
        """Each goes on from where it stood."""
        for key, overlay in labels:
            overlay.spots = (
                [self._spots[key]] if key in self._spots and not pane.is_reversed else []
            )
        shown = range(len(pane.overlays))
        shot = shot_of(pane, trace, len(pane.settings) - 1, shown, pane.explode[-1])
        assert shot.camera is not None
        routes = spots_of(Layout(shot.frames()), shot.camera)[-len(labels) :]
        for (key, overlay), route in zip(labels, routes, strict=True):
            if pane.is_reversed:
                route = pinned(route[::-1], [self._spots.get(key), None], shot.settings.fps)
            overlay.spots = track(route)
            self._spots[key] = overlay.spots[-1]


def _ink(settings: Settings) -> str:
    look = look_of(settings)
    colour = look.highlight if sum(look.ground) < 1.5 and settings.look != "grey" else look.ink
    return "#" + hex_code(colour)


def _starts(trace: Trace, pane: Pane) -> Array:
    """The whole steps that gliding frames come from."""
    return Beats(trace).around(np.sort(pane.steps))[0]


def _require_room(line: Line, pane: Pane) -> None:
    width, height = pane.size
    if TYPE_SIZE * box_of(line)[0] > 2 * width / min(width, height) - pane.reserved[0]:
        raise InputError(f"the label {brief(str(line))} does not fit into the picture")
    warn_of_missing([line])


def _anchor(pane: Pane, trace: Trace, place: Selection) -> Selection:
    """The one tile or node of a selection that is pointed at for as long as its block lasts."""
    selector = Selector(trace, int(pane.steps[0]))
    nodes = np.array(sorted(selector.nodes(place))).reshape(-1, 3)
    if len(nodes) < 2:
        return place
    merit = merits(node_positions(nodes, pane.explode[-1]), pane.path().axes[-1])
    agents = selector.nodes(Selection("agents"))
    merit -= 9 * np.array([node in agents for node in as_nodes(nodes)])  # The ball would hide it.
    (node,) = as_nodes(nodes[[merit.round(6).argmax()]])
    if node not in selector.tiles:
        return Selection("node", node)
    return Selection("tiles", range(selector.tiles[node], selector.tiles[node] + 1))


def _listed(
    trace: Trace, place: Selection, steps: Array, follows: bool
) -> tuple[str, list[list[int]]]:
    """A selection as `Overlay` has it, so that no code and no name need reach Blender."""
    spelled = [term for term in place.terms if term.word in _SPELLED]
    others = [term for term in place.terms if term.word not in _SPELLED]
    rows = np.column_stack(history(trace, union(others), steps, follows)).tolist() if others else []
    return str(union(spelled)) if spelled else "", rows
