"""The wavefront, by which `build` and `coat` grow a shape on top of an icicle.

The shape grows outwards from a *root*, one distance in each *wave*. Each of its tiles has a type
that tells its distance from the root modulo 3, and one bit. The distances lead the agent home, and
the bit marks the tiles that the present wave is done with. The algorithm is Rhombot's own.
"""

from typing import NamedTuple

from ..automata import Next, Rule, State, View, state
from ..lattice import DIRECTIONS, DSW, PLACE, TERMINATE, UNE, Action, Node, retype
from ..vocabulary import Tiles
from .supply import SUPPLY, SUPPLY_EXPLANATIONS, take_tile

GROW, DESCEND, RETREAT, RETURN = "grow", "descend", "retreat", "return"
TYPE_NAMES = ("supply", *(f"depth {depth}, wave {bit}" for depth in range(3) for bit in range(2)))
WAVE_EXPLANATIONS = SUPPLY_EXPLANATIONS | {
    DESCEND: "The agent goes outwards, to a tile that this wave has not finished.",
    RETREAT: "Nothing is left to add beyond this tile, so the agent marks it and steps back.",
    RETURN: "The agent follows the tiles' depths back to the root.",
}


class Wave(NamedTuple):
    """All that the agent remembers."""

    #: The rule that adds a tile next to the agent's, or else goes on to `descend`.
    grow: Rule
    bit: int = 1
    grew: bool = False

    def __repr__(self) -> str:
        return f"(bit {self.bit}, {'grew' if self.grew else 'has not grown'})"


def root_of(nodes: Tiles) -> Node:
    """The least node in z, y, x order. No other lies in a lower layer."""
    return min(nodes, key=lambda node: node[::-1])


def _type(depth: int, bit: int) -> int:
    return 1 + 2 * (depth % 3) + bit


def depth_here(view: View) -> int:
    """That of the tile on the agent's node, modulo 3."""
    return ((view.type() or 1) - 1) // 2


def _parent(view: View, depth: int) -> Action | None:
    """Only the root has none."""
    return view.of_type(_type(depth - 1, 0), _type(depth - 1, 1)).first(*DIRECTIONS)


def placing(depth: int, wave: Wave) -> tuple[Action, Action, State]:
    """Place the tile as one that this wave is done with, and go for the next."""
    return PLACE, retype(_type(depth, wave.bit)), fetch(wave._replace(grew=True))


@state(GROW)
def place_root(view: View, wave: Wave) -> Next:
    """From the icicle's corner."""
    return UNE, PLACE, retype(_type(0, 0)), fetch(wave)


@state(RETURN)
def fetch(view: View, wave: Wave) -> Next:
    """Follow parents to the root, and take a tile from the icicle under it."""
    if parent := _parent(view, depth_here(view)):
        return parent, fetch(wave)
    if DSW not in view:
        return TERMINATE
    return DSW, take_tile(onto_root(wave), onto_root(wave))


@state(SUPPLY)
def onto_root(view: View, wave: Wave) -> Next:
    """From the corner, with a tile."""
    return UNE, wave.grow(wave)


@state(DESCEND)
def descend(view: View, wave: Wave) -> Next:
    """Go to a child that this wave is not done with."""
    unfinished = view.of_type(_type(depth_here(view) + 1, 1 - wave.bit))
    if child := unfinished.first(*DIRECTIONS):
        return child, wave.grow(wave)
    return finish_tile(wave)


@state(RETREAT)
def finish_tile(view: View, wave: Wave) -> Next:
    """All its children are done, so now it is."""
    return retype(_type(depth_here(view), wave.bit)), retreat(wave)


@state(RETREAT)
def retreat(view: View, wave: Wave) -> Next:
    """Go to a parent. At the root the wave is over, and one that added nothing is the last."""
    if parent := _parent(view, depth_here(view)):
        return parent, descend(wave)
    if not wave.grew:
        return TERMINATE
    return wave.grow(Wave(wave.grow, 1 - wave.bit))
