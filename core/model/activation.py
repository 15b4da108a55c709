"""The agents' automata together: one activation, as the simulator and the checker both take it."""

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from ..lattice import Action
from .table import Table
from .team_rules import Rules, Scene, replaced


class Situation(NamedTuple):
    scene: Scene
    #: The number of each agent's row in the table.
    rows: tuple[int, ...]


#: Hears that an agent is about to leave its stage by a final action.
Handover = Callable[[Situation, int, Action], None]


class Automata:
    def __init__(self, rules: Rules, table: Table) -> None:
        self.rules, self.table = rules, table
        self._shown = _Shown(table)

    def first(self, scene: Scene) -> Situation:
        return Situation(scene, (0,) * len(scene.places))

    def awake(self, now: Situation) -> list[int]:
        """The agents that have not terminated."""
        controls = self.table.controls
        return [agent for agent, row in enumerate(now.rows) if not controls[row].has_terminated]

    def are_alike(self, one: Situation, other: Situation) -> bool:
        """Whether all that can follow one can follow the other."""
        scene, old = one.scene, other.scene
        if one.rows != other.rows:
            return False
        if self.table.algorithm.knows_place:
            return scene == old
        shifts = {a - b for a, b in zip(scene.places, old.places, strict=True)}
        if len(shifts) > 1:
            return False
        # These mostly settle it, and all the tiles take long to compare.
        shift = shifts.pop()
        if any(tile + shift not in scene.tiles for tile in islice(old.tiles, 8)):
            return False
        return self.rules.surroundings(scene) == self.rules.surroundings(old)

    def stages(self, now: Situation) -> list[int]:
        return [self.table.controls[row].stage for row in now.rows]

    def activate(
        self, now: Situation, agent: int, on_handover: Handover = lambda *_: None
    ) -> tuple[Action, bytes, Situation]:
        """The action, its record, and what follows. Raises `BrokenRule` or `AlgorithmError`."""
        table, (scene, rows) = self.table, now
        bits = self.rules.look(scene, agent, [self._shown[row] for row in rows])
        (action, (row, _, code, _)), _ = table.answer(table.rows[rows[agent]], bits)
        while table.is_handover(action, row):
            on_handover(Situation(scene, rows), agent, action)
            rows = replaced(rows, agent, Table.number(row))
            (action, (row, _, code, _)), _ = table.answer(row, bits)
        after = self.rules.apply(scene, agent, action)
        rows = replaced(rows, agent, Table.number(row))
        if action.is_give:
            taker = next(a for a, load in enumerate(after.loads) if load and not scene.loads[a])
            rows = replaced(rows, taker, Table.number(table.given_a_tile(table.rows[rows[taker]])))
        return action, code, Situation(after, rows)


class _Shown(dict[int, int]):
    def __init__(self, table: Table) -> None:
        self._table = table

    def __missing__(self, row: int) -> int:
        self[row] = self._table.shown(self._table.rows[row])
        return self[row]
