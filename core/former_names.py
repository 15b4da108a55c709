"""Names of earlier versions that are now a special case of something else.

Nothing in Rhombot uses them. `ground/former_places.py` says which modules had them.
"""

from collections.abc import Sequence
from functools import partial

from .lattice import Action
from .model.rules import World
from .model.world import Arrangement, Snapshot
from .shapes.configuration import Configuration
from .shapes.editing import add_thing, toggle_thing
from .shapes.kinds import BY_NAME
from .shapes.variant import Variant

_TARGET = BY_NAME["target"]
_PEBBLE = BY_NAME["pebble"]

TARGETS_AT = _TARGET.first_bit
PEBBLES_AT = _PEBBLE.first_bit

add_target = partial(add_thing, kind=_TARGET)
toggle_target = partial(toggle_thing, kind=_TARGET)
toggle_pebble = partial(toggle_thing, kind=_PEBBLE)


class Rules:
    """`World` as a function from one arrangement to the next."""

    def __init__(self, start: Configuration, variant: Variant) -> None:
        self._world = World(Snapshot.at_start(start, variant), variant)
        self._first = self._world.arrangement()
        self.node = self._world.numbering.node

    def scene(self, start: Configuration) -> Arrangement:
        return self._first._replace(places=tuple(map(self._world.numbering.number, start.agents)))

    def look(self, scene: Arrangement, agent: int, shown: Sequence[int]) -> int:
        self._world.restore(scene)
        return self._world.look(agent, shown)

    def apply(self, scene: Arrangement, agent: int, action: Action) -> Arrangement:
        self._world.restore(scene)
        self._world.apply(action, agent)
        return self._world.arrangement()
