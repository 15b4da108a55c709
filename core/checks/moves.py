"""What each agent's turn makes of a situation, asked of the rules once and then remembered.

A turn depends on the arrangement, wherever that lies, and on the states of the agent and of those
next to it. So few turns differ, even from one shape to the next.
"""

from weakref import WeakKeyDictionary

from ..lattice import Action
from ..model.world import Arrangement
from ..simulation.python.activation import Automata, Handover, Situation
from ..simulation.table import Table

#: From one search to the next, and of turns also within one.
_MOST_KEPT = 60_000


class Form:
    """An arrangement wherever it lies."""

    __slots__ = ("arrangement", "involved")

    def __init__(self, arrangement: Arrangement, involved: tuple[tuple[int, ...], ...]) -> None:
        self.arrangement = arrangement
        #: For each agent: itself, and those next to it.
        self.involved = involved


#: The action, the form after it, how far that lies from the one before, and the involved rows.
Turn = tuple[Action, Form, int, tuple[int, ...]]
_kept: WeakKeyDictionary[Table, dict[object, dict]] = WeakKeyDictionary()


class Moves:
    """A situation is a form, the number of the node at which it lies, and the agents' rows."""

    def __init__(self, automata: Automata, on_handover: Handover) -> None:
        self._automata = automata
        self._world = world = automata.world
        self._on_handover = on_handover
        self._steps = frozenset(world.numbering.steps)
        shared = _kept.setdefault(automata.table, {})
        if sum(map(len, shared.values())) > 2 * _MOST_KEPT:
            shared.clear()
        # Among things that never move, the place tells forms apart, and so does the shape.
        self._forms = {} if world.is_pinned else shared.setdefault(tuple(world.sets), {})
        self._turns: dict[tuple[object, ...], Turn] = shared.setdefault("turns", {})

    def present(self) -> tuple[Form, int]:
        """Those of the world as it is."""
        arrangement = self._world.arrangement()
        shift = 0 if self._world.is_pinned else min(arrangement.places)
        arrangement = arrangement.shifted(-shift)
        form = self._forms.get(arrangement)
        if form is None:
            once = self._forms.setdefault  # Few of the parts differ, so each is kept once.
            places = arrangement.places
            involved = tuple(
                (agent, *(n for n, there in enumerate(places) if there - place in self._steps))
                for agent, place in enumerate(places)
            )
            arrangement = Arrangement(*(once((part,), part) for part in arrangement))
            form = self._forms[arrangement] = Form(arrangement, once((involved,), involved))
        return form, shift

    def restore(self, form: Form, shift: int, rows: tuple[int, ...]) -> None:
        self._automata.restore(Situation(form.arrangement.shifted(shift), rows))

    def turn(self, form: Form, shift: int, rows: tuple[int, ...], agent: int) -> Turn:
        """Gives the node itself and all the rows. Raises what `Automata.activate` does."""
        involved = form.involved[agent]
        is_alone = len(involved) == 1
        own = rows[agent] if is_alone else tuple([rows[other] for other in involved])
        key = form, agent, own
        known = self._turns.get(key)
        if known is None:
            automata = self._automata
            self.restore(form, shift, rows)
            stages = automata.stages()
            action, _ = automata.activate(agent, self._on_handover)
            after, there = self.present()
            known = action, after, there - shift, tuple([automata.rows[n] for n in involved])
            if len(self._turns) > _MOST_KEPT:
                self._turns.clear()
            if automata.stages() == stages:  # A handover's checks see all.
                self._turns[key] = known
        action, after, distance, changed = known
        later = list(rows)
        later[agent] = changed[0]
        if action.is_give:  # Nothing else changes another agent's row.
            for other, row in zip(involved, changed, strict=True):
                later[other] = row
        return action, after, shift + distance if distance else shift, tuple(later)
