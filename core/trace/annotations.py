"""Annotations: labels, arrows, paint, outlines and hidden tiles, each on a selection.

The settings spell them as "F: fragment; v: (0,1,-1)" and "red: 3, 7-9; blue: layer 2".
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from ..shapes.selection import Selection, numbered, parse_list, union
from ..utils.colours import Colour, parse_colour
from ..utils.errors import InputError, brief
from .trace import Trace

Kind = Literal["label", "arrow", "paint", "outline", "hide"]
KINDS: tuple[Kind, ...] = ("paint", "outline", "hide", "arrow", "label")

_EXAMPLES = {
    "label": 'a label is written as in "v: (0,1,-1); F: fragment; r: agent"',
    "arrow": 'an arrow leads through places, as in "red: 3, (0,1,-1), agent"',
    "paint": 'tiles are chosen as in "red: 3, 7-9, (0,1,-1); blue: fragment"',
}
_MOST_PLACES = 500
_LONGEST_TEXT = 80
#: No shot is so long.
_FOR_GOOD = 1 << 40


class Annotation(NamedTuple):
    """Something that a picture shows of a selection, from frame `first` to frame `last`."""

    kind: Kind
    #: A label's text, or the colour of another kind. An arrow without one is in ink.
    note: str
    #: An arrow leads through them in turn. Any other kind is on their union.
    places: tuple[Selection, ...]
    first: int = 0
    last: int = _FOR_GOOD
    #: In a story, where a label stands in each frame; or just in the first, or nowhere yet.
    spots: Sequence[Sequence[float]] | None = None

    def __str__(self) -> str:
        return f"{self.note}: " * bool(self.note) + ",".join(
            f"({place})" if place.word == "or" else str(place) for place in self.places
        )

    @property
    def selection(self) -> Selection:
        return union(self.places)

    @property
    def is_pointer(self) -> bool:
        """Whether it points at something, and so goes with an agent or a carried tile."""
        return self.kind in ("label", "arrow")

    @property
    def targets(self) -> tuple[Selection, ...]:
        """The nodes that it is on: one selection, or for an arrow each that it leads through."""
        if self.kind == "hide":  # To hide an agent is not to hide the tile that it stands on.
            return (self._without("agent", "agents"),)
        return self.places if self.kind == "arrow" else (self.selection,)

    @property
    def vacancies(self) -> Selection:
        """The part of an outline that is drawn at empty nodes too. Coordinates mean a tile."""
        return self._without("tiles", "node")

    def _without(self, *words: str) -> Selection:
        return union(term for term in self.selection.terms if term.word not in words)

    def hidden_agents(self, trace: Trace) -> list[int]:
        """Those that it hides."""
        terms = self.selection.terms if self.kind == "hide" else ()
        if Selection("agents") in terms:
            return list(range(trace.agent_count))
        require_places(trace, self._replace(places=tuple(t for t in terms if t.word == "agent")))
        return [term.value for term in terms if term.word == "agent"]

    def colour(self, ink: Colour) -> Colour:
        return parse_colour(self.note) if self.note else ink


def parse(kind: Kind, text: str) -> list[Annotation]:
    """Those that the setting of this name spells. Where they overlap, the later one counts."""
    if kind == "label":
        return _labels(text)
    return [_annotation(kind, part) for part in text.split(";") if part.strip()]


def spelled(annotations: Iterable[Annotation]) -> str:
    """The text that `parse` reads as these."""
    return "; ".join(str(each) for each in annotations if len(each.places) > (each.kind == "arrow"))


def _annotation(kind: Kind, text: str) -> Annotation:
    if kind == "hide":
        return Annotation(kind, "", parse_list(text))
    note, _, places = (part.strip() for part in text.rpartition(":"))
    mistake = f"{_EXAMPLES.get(kind, _EXAMPLES['paint'])}, not {brief(text)}"
    try:
        found = parse_list(places)
    except InputError as error:
        raise InputError(f"{mistake}: {error}") from None
    if kind == "arrow":
        found = _one_by_one(found)
    if len(found) < 2 if kind == "arrow" else not note:
        raise InputError(mistake)
    if note:
        parse_colour(note)
    return Annotation(kind, note, found)


def _one_by_one(places: tuple[Selection, ...]) -> tuple[Selection, ...]:
    """With each tile of a range by itself, as an arrow visits them."""
    single: list[Selection] = []
    for place in places:
        numbers = place.value[: _MOST_PLACES + 1] if place.word == "tiles" else ()
        single += [Selection("tiles", range(n, n + 1)) for n in numbers] or [place]
        if len(single) > _MOST_PLACES:
            raise InputError(
                f"a label or an arrow names up to {_MOST_PLACES} places; for more, use a word "
                'such as "layer 2"'
            )
    return tuple(single)


def _labels(text: str) -> list[Annotation]:
    """A label's text may hold any sign, so it ends at the first colon that a selection follows."""
    labels = []
    start = 0
    why = ""
    for ending in re.finditer(r":([^:;]*)(?:;|$)", text):
        words = re.sub(r"^[\s;]+", "", text[start : ending.start()]).rstrip()
        try:
            places = parse_list(ending[1])
        except InputError as error:
            why = f": {error}"
            continue
        if len(words) > _LONGEST_TEXT:
            raise InputError(f"a label has up to {_LONGEST_TEXT} letters: {brief(words)}")
        if words:
            shown = "".join(sign if sign.isprintable() else " " for sign in words)
            _one_by_one(places)
            labels.append(Annotation("label", shown, places))
            start = ending.end()
            why = ""
    if text[start:].strip():
        raise InputError(f"{_EXAMPLES['label']}, not {brief(text[start:].strip())}{why}")
    return labels


def require_places(trace: Trace, annotation: Annotation) -> None:
    """Refuse an annotation that names a tile or an agent which the run does not have."""
    count = len(trace.start)
    for word, value, _ in annotation.selection.terms:
        lacking = f"agent {value}" if word == "agent" and value >= trace.agent_count else ""
        for tile in sorted({value[0], value[-1]}) if word == "tiles" else ():
            bearer = tile - count
            if bearer >= trace.agent_count or (bearer >= 0 and not trace.is_carrying(0, bearer)):
                lacking = f"tile {tile}"
        if lacking:
            raise InputError(f"{annotation.kind} names {lacking}, and this run has none")


def _numbers(places: Iterable[Selection]) -> set[int]:
    return {number for place in places if place.word == "tiles" for number in place.value}


def _with_tiles(annotation: Annotation, tiles: Iterable[int]) -> Annotation:
    others = [place for place in annotation.places if place.word != "tiles"]
    return annotation._replace(places=(*numbered(tiles), *others))


def repainted(text: str, tiles: Iterable[int], colour: str | None) -> str:
    """The `paint` setting with these tiles in `colour`, or in none of their own."""
    chosen = set(tiles)
    coats = [_with_tiles(each, _numbers(each.places) - chosen) for each in parse("paint", text)]
    if colour and coats and coats[-1].note == colour:
        coats[-1] = _with_tiles(coats[-1], _numbers(coats[-1].places) | chosen)
    elif colour:
        coats.append(Annotation("paint", colour, tuple(numbered(chosen))))
    return spelled(coats)


def renumbered(kind: Kind, text: str, numbers: Mapping[int, int], agents: int) -> str:
    """A setting for a shape whose tiles have new numbers. What is on nothing any more is gone."""

    def renewed(place: Selection) -> list[Selection]:
        if place.word == "tiles":
            return numbered(numbers[tile] for tile in place.value if tile in numbers)
        if place.word == "agent" and place.value >= agents:
            return []
        return [place._replace(parts=tuple(union(renewed(part)) for part in place.parts))]

    return spelled(
        each._replace(places=tuple(new for place in each.places for new in renewed(place)))
        for each in parse(kind, text)
    )


def names_code(annotations: Iterable[Annotation]) -> bool:
    """Whether they use a selection that an algorithm or the user declares."""
    return any(part.word == "name" for each in annotations for part in each.selection.walk())
