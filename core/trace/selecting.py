"""Which nodes a selection has: at one step of a run, and over many."""

from collections.abc import Callable, Iterable, Mapping
from collections.abc import Set as AbstractSet
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..algorithms import ALGORITHMS, ICICLE
from ..automata.states import describe
from ..lattice import DSW, NW, PLANE, SE, UNE, Array, N, Node, S, as_nodes, neighbour, neighbours
from ..shapes.configuration import Configuration, checked_node
from ..shapes.graph import as_array
from ..shapes.kinds import BY_KEY
from ..shapes.selection import THINGS, WORDS, Selection, as_selection, union
from ..utils.errors import InputError, brief, unknown
from ..vocabulary import is_removable
from .mistakes import require_trace
from .naming import sentences_of, types_called
from .trace import Trace

Nodes = AbstractSet[Node]

#: The directions in which the tiles of a group hang together.
_WITHIN = {"fragment": PLANE, "tower": (UNE, DSW), "column": (N, S), "row": (NW, SE)}


def select(run: Trace | Configuration, selection: Any, step: int | str = "last") -> set[Node]:
    """The nodes of a selection at a step of a run, or in a shape.

    Args:
        run: A trace, or a shape.
        selection: Text such as "fragment of source", a set of nodes, or a function that takes the
            configuration and gives nodes.
        step: A number, "first", "last", or a name such as "third projection".

    Returns:
        The nodes, which need not be tiled. A tile that is being carried is on none.

    Raises:
        InputError: If the text is no selection, or names what the run does not have.

    Example:
        >>> shape = rhombot.Configuration([(0, 0, 0), (0, 1, 0), (0, 0, 1)])
        >>> sorted(rhombot.select(shape, "layer 0"))
        [(0, 0, 0), (0, 1, 0)]
    """
    trace = Trace(run) if isinstance(run, Configuration) else run
    require_trace(trace)
    return set(Selector(trace, trace.resolve(step)).nodes(as_selection(selection)))


def declared(trace: Trace) -> Mapping[str, Callable[[Configuration], Iterable[Node]]]:
    """The selections that the run's algorithm names. A shape that was not run has the paper's."""
    algorithm = trace.made_by or ALGORITHMS.get(trace.algorithm or ICICLE.name)
    return {**(algorithm.all_selections if algorithm else {}), **trace.selections}


class Selector:
    """Evaluates selections at a step. Going on to a later step costs only what has changed."""

    def __init__(self, trace: Trace, step: int = 0) -> None:
        self._trace = trace
        self.step = step
        rows = trace.stays.during(step)
        #: The tile on each tiled node.
        self.tiles = dict(self._listed(rows))
        #: Answers that hold until a tile moves.
        self._known: dict[object, Nodes] = {}
        self._types: dict[str, list[int]] = {}

    def _listed(self, rows: Array) -> Iterable[tuple[Node, int]]:
        stays = self._trace.stays
        return zip(as_nodes(stays.node[rows]), stays.tile[rows].tolist(), strict=True)

    def go_on(self, step: int) -> None:
        """To a step that is no earlier than the present one."""
        trace = self._trace
        window = [self.step, step]
        lifted = trace.lifted[slice(*trace.pickups.searchsorted(window, "right"))]
        placed = np.arange(*trace.stays.since.searchsorted(window, "right"))
        self.step = step
        if len(lifted) or len(placed):
            self._known = {}
            self.tiles = self.tiles.copy()  # Earlier answers may be views of it.
            for node, _ in self._listed(lifted):
                self.tiles.pop(node, None)
            self.tiles.update(self._listed(placed[trace.stays.until[placed] > step]))

    def nodes(self, selection: Selection) -> Nodes:
        """Those that it has at the present step."""
        word, value, parts = selection
        inner = [self.nodes(part) for part in parts]
        match word:
            case "or":
                return set().union(*inner)
            case "and":
                return set(inner[0]).intersection(*inner[1:])
            case "not":
                return self.tiles.keys() - inner[0]
            case "vacant":
                return inner[0] - self.tiles.keys()
            case "+":
                return {neighbour(node, value) for node in inner[0]}
            case "neighbours":
                return {other for node in inner[0] for other in neighbours(node)} - set(inner[0])
            case "layer":
                heights = {node[2] for node in inner[0]} if parts else {value}
                return self._where((word, *sorted(heights)), lambda node: node[2] in heights)
            case "fragment" | "tower" | "column" | "row":
                return self._groups(word, inner[0])
        return self._leaf(selection)

    def _leaf(self, selection: Selection) -> Nodes:
        trace = self._trace
        word, value, _ = selection
        match word:
            case "node":
                return {value}
            case "nodes":
                return value
            case "agent":
                return {trace.agent_at(self.step, value)}
            case "agents":
                return {trace.agent_at(self.step, agent) for agent in range(trace.agent_count)}
            case "all":
                return self.tiles.keys()
            case "tiles":
                return self._where(selection, lambda node: self.tiles[node] in value)
            case "removable":
                return self._where(word, lambda node: is_removable(self.tiles.keys(), node))
            case "moved":
                stays = trace.stays
                rows = stays.during(self.step)
                return set(as_nodes(stays.node[rows[stays.since[rows] > 0]]))
            case "phase":
                moved = set(moved_in(trace, value, self.step))
                return self._where(selection, lambda node: self.tiles[node] in moved)
            case "source" | "target":
                return self._shift_ends(word)
            case "type":
                return self._of_type(value)
            case "function":
                return self._called(value, str(selection))
            case "name":
                return self._named(value)
        assert word in THINGS
        return set(trace.nodes_at(self.step, BY_KEY[word][0]))

    def _where(self, key: object, holds: Callable[[Node], bool]) -> Nodes:
        if key not in self._known:
            self._known[key] = set(filter(holds, self.tiles))
        return self._known[key]

    def _groups(self, word: str, seeds: Nodes) -> Nodes:
        found: set[Node] = set()
        latest = self._known.get(word, set())
        for seed in seeds:
            if seed in self.tiles and seed not in found:
                latest = latest if seed in latest else self._grown(seed, _WITHIN[word])
                found |= latest
        self._known[word] = latest
        return found

    def _grown(self, seed: Node, directions: Iterable[Any]) -> Nodes:
        offsets = [direction.offset for direction in directions]
        found = front = {seed}
        while front:
            around = {(x + a, y + b, z + c) for x, y, z in front for a, b, c in offsets}
            front = (self.tiles.keys() & around) - found
            found |= front
        return found

    def _shift_ends(self, word: str) -> Nodes:
        """Of the shifts under way, or else of the next."""
        trace = self._trace
        ahead = int(trace.shift_ends.searchsorted(self.step, "right"))
        begins = self._shift_begins[ahead:]
        shifts = ahead + np.flatnonzero(begins <= max(self.step, begins.min(initial=len(trace))))
        return set(as_nodes(trace.stays.node[trace.shift_stays[word == "target"][shifts]]))

    @cached_property
    def _shift_begins(self) -> Array:
        sources, targets = self._trace.shift_stays
        return np.minimum(self._trace.stays.until[sources], self._trace.stays.since[targets])

    def _of_type(self, name: str) -> Nodes:
        if name not in self._types:
            self._types[name] = types_called(self._trace, name)
        values = self._types[name]
        stays, types = self._trace.all_stays.of_types()
        rows = stays.during(self.step)
        # Type 0 has no stays, so with it the tiles of all other types are left out.
        found = set(as_nodes(stays.node[rows[np.isin(types[rows], values, invert=0 in values)]]))
        return self.tiles.keys() - found if 0 in values else found

    def _named(self, name: str) -> Nodes:
        """Each answer is kept with the trace, for a process or a scene that lacks the code."""
        trace = self._trace
        functions = declared(trace)
        if name not in functions and name not in trace.answers:
            known = [*functions, *trace.answers, *WORDS]
            error = unknown("selection", name, known)
            if trace.algorithm and not (trace.made_by or trace.algorithm in ALGORITHMS):
                hint = f"if {trace.algorithm} declares it, give that algorithm's file"
                raise InputError(f"{error}; {hint}")
            raise error
        if name not in functions:
            if self.step not in trace.answers[name]:
                raise InputError(
                    f"{brief(name)} was not recorded for step {self.step:,}; simulate again"
                )
            return trace.answers[name][self.step]
        found = self._called(functions[name], name)
        if name in trace.selections or trace.algorithm not in (*ALGORITHMS, ""):
            answers = trace.answers.setdefault(name, {})
            latest = next(reversed(answers.values()), None)
            answers[self.step] = latest if latest == found else found
        return found

    def _called(self, function: Callable[[Configuration], Any], name: str) -> frozenset[Node]:
        now = self._trace.at(self.step)
        try:
            nodes = function(now)
        except Exception as error:
            why = describe(error, function)
            raise InputError(f"the selection {name} raised {why} at step {self.step:,}") from error
        try:
            return frozenset(map(checked_node, nodes))
        except (TypeError, ValueError):
            raise InputError(f"the selection {name} must give nodes, not {brief(nodes)}") from None


def moved_in(trace: Trace, phase: str, step: int) -> list[int]:
    """The tiles that were lifted or placed in a phase, up to a step."""
    if phase not in trace.phase_names and phase in sentences_of(trace):
        return []  # The algorithm has it, and this run never came to it.
    steps = np.concatenate([trace.stays.since, trace.stays.until])
    rows = np.flatnonzero((steps > 0) & (steps <= step))
    rows = rows[trace.phase_codes[steps[rows] - 1] == trace.phase_code(phase)]
    return np.unique(np.tile(trace.stays.tile, 2)[rows]).tolist()


class History(NamedTuple):
    """A selection over time: each row is in it after step t if since <= t < until."""

    node: Array
    #: If it is not -1, the row is wherever this agent is, and has no node of its own.
    agent: Array
    since: Array
    until: Array


def is_steady(term: Selection, follows: bool) -> bool:
    """Whether `history` knows it at every step without evaluating any."""
    is_listed = term.word in ("tiles", "node", "nodes", "history")
    return is_listed or (follows and term.word in ("agent", "agents"))


def history(trace: Trace, selection: Selection, steps: Array, follows: bool = False) -> History:
    """A selection at these steps, and between them as it was last.

    If it `follows`, an agent and the tile that it carries are rows that go with that agent.
    """
    steady = [term for term in selection.terms if is_steady(term, follows)]
    changing = [term for term in selection.terms if not is_steady(term, follows)]
    parts = _steady_history(trace, steady, follows)
    if changing:
        parts.append(_evaluated_history(trace, union(changing), np.unique(steps).tolist()))
    return History(*map(np.concatenate, zip(*parts, strict=True)))


def _rows(nodes: Array, since: Any, until: Any, agent: int = -1) -> History:
    columns = (np.broadcast_to(each, len(nodes)).astype(np.int64) for each in (agent, since, until))
    return History(nodes, *columns)


def _steady_history(trace: Trace, terms: list[Selection], follows: bool) -> list[History]:
    end = len(trace) + 1
    nodes = [term.value for term in terms if term.word == "node"]
    nodes += [node for term in terms if term.word == "nodes" for node in sorted(term.value)]
    is_chosen = np.zeros(len(trace.start) + trace.agent_count + 1, dtype=bool)
    for numbers in (term.value for term in terms if term.word == "tiles"):
        low, high = sorted((numbers[0], numbers[-1]))
        is_chosen[:-1][low : high + 1] = True  # The last entry absorbs the -1 of an empty hand.
    stays = trace.stays
    rows = is_chosen[stays.tile]
    parts = [_rows(stays.node[rows], stays.since[rows], stays.until[rows])]
    parts.append(_rows(as_array(nodes), 0, end))
    for term in (term for term in terms if term.word == "history"):
        table = np.array(term.value, np.int64).reshape(-1, 6)
        parts.append(History(table[:, :3], *table[:, 3:].T))
    if not follows:
        return parts
    steps = np.unique(np.concatenate([[0], trace.pickups, trace.placements, trace.meetings.steps]))
    for agent in range(trace.agent_count):
        if Selection("agents") in terms or Selection("agent", agent) in terms:
            parts.append(_rows(np.zeros((1, 3), np.int64), 0, end, agent))
        elif is_chosen.any():
            bears = is_chosen[trace.carried(steps, agent)]
            changes = np.append(steps, end)[np.diff(bears, prepend=False, append=False)]
            nowhere = np.zeros((len(changes) // 2, 3), np.int64)
            parts.append(_rows(nowhere, changes[::2], changes[1::2], agent))
    return parts


def _evaluated_history(trace: Trace, selection: Selection, steps: list[int]) -> History:
    selector = Selector(trace, steps[0])
    begun: dict[Node, int] = {}
    rows = []
    for step in steps:
        selector.go_on(step)
        now = selector.nodes(selection)
        if now != begun.keys():
            rows += [(*node, begun.pop(node), step) for node in begun.keys() - now]
            begun |= dict.fromkeys(now - begun.keys(), step)
    rows += [(*node, since, steps[-1] + 1) for node, since in begun.items()]
    table = np.array(sorted(rows), dtype=np.int64).reshape(-1, 5)
    return _rows(table[:, :3], table[:, 3], table[:, 4])


def changing_steps(trace: Trace, selection: Selection, most: int) -> Array:
    """All the steps at which a selection can differ from the step before, and both ends."""
    words = {part.word for part in selection.walk()}
    if words.isdisjoint({"agent", "agents", "name", "function"}):
        stays = trace.all_stays
        steps = np.concatenate(
            [[0, len(trace)], stays.since, stays.until[stays.until <= len(trace)]]
        )
        steps = np.unique(steps)
    else:
        steps = np.arange(min(len(trace), most) + 1)
    if len(steps) > most:
        raise InputError(
            f"{brief(str(selection))} can be followed through {most:,} steps, and this run has "
            f"{len(trace):,}; name its tiles by number, or render a video"
        )
    return steps
