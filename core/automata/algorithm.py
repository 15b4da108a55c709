"""The interface that every algorithm is written against: a finite automaton and its view."""

import inspect
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import numpy as np

from ..ground.errors import InputError, RhombotError, brief
from ..lattice import DIRECTIONS, WAIT, Action
from ..shapes.configuration import Configuration
from ..shapes.variant import Variant
from ..vocabulary import Tiles

if TYPE_CHECKING:
    from ..runs.trace import Trace

#: A view has 13 bits for tiles: one for each direction, by its value, and this one for the agent's
#: node. As many for targets and for pebbles start at these places.
HERE = 1 << 12
TILE_BITS, TARGETS_AT, PEBBLES_AT = 2 * HERE - 1, 14, 27
#: So do those for other agents and for their tiles; then a byte for what each one shows.
AGENTS_AT, LOADS_AT, SHOWN_AT = 40, 53, 66


class AlgorithmError(RhombotError):
    """An algorithm's code failed, or returned something that is no transition."""

    def __init__(self, message: str, view: "View | None" = None) -> None:
        super().__init__(message)
        #: The bits of the view that led to it.
        self.read = 0 if view is None else view._read


class _Around:
    """One kind of thing on the agent's node and its neighbours."""

    __slots__ = ()

    def __contains__(self, direction: Action) -> bool:
        raise NotImplementedError

    def _advice(self) -> str:
        raise NotImplementedError

    def __bool__(self) -> NoReturn:
        raise TypeError(self._advice())

    def __eq__(self, other: object) -> bool:
        if isinstance(other, _Around):
            return self is other
        raise TypeError(self._advice())

    __hash__ = object.__hash__

    def first(self, *directions: Action) -> Action | None:
        """The first of `directions` that has one, if any does."""
        for direction in directions:
            if direction in self:
                return direction
        return None

    def among(self, *directions: Action) -> frozenset[Action]:
        """Those of `directions` that have one; of all twelve if none is named."""
        return frozenset(d for d in directions or DIRECTIONS if d in self)


class Neighbour(NamedTuple):
    """Another agent, as it is seen. One that has terminated shows TERMINATE."""

    carrying: bool
    shows: Any


class View(_Around):
    """All that the agent knows of the world. `NE in view` asks whether that neighbour is tiled."""

    __slots__ = ("_bits", "_read", "_senses_targets", "_shown", "carrying", "pebbles_held")

    def __init__(
        self,
        bits: int,
        carrying: bool,
        pebbles_held: int = 0,
        senses_targets: bool = True,
        shown: Sequence[Hashable] = (),
    ) -> None:
        self._bits, self._senses_targets, self._shown = bits, senses_targets, shown
        self._read = 0
        #: Whether the agent carries a tile, and how many pebbles it has.
        self.carrying, self.pebbles_held = carrying, pebbles_held

    def _advice(self) -> str:
        return (
            "the view is neither true nor false; write view.here for the agent's own node, "
            "N in view for a neighbour, or view.among() for all of them"
        )

    def _has(self, bit: int) -> bool:
        self._read |= bit
        return self._bits & bit != 0

    def __contains__(self, direction: Action) -> bool:
        bit = _BITS[direction._value_]
        self._read |= bit
        return self._bits & bit != 0

    @property
    def here(self) -> bool:
        """Whether the agent's own node is tiled."""
        return self._has(HERE)

    @property
    def targets(self) -> "Marks":
        """Asked like the view itself: `NE in view.targets`, `view.targets.here`."""
        if not self._senses_targets:
            raise AttributeError("to sense targets, the algorithm must say targets=True")
        return Marks(self, TARGETS_AT, "targets")

    @property
    def pebbles(self) -> "Marks":
        return Marks(self, PEBBLES_AT, "pebbles")

    @property
    def agents(self) -> "Marks":
        """The neighbours on which other agents stand: `NE in view.agents`."""
        return Marks(self, AGENTS_AT, "agents")

    def agent(self, direction: Action) -> Neighbour | None:
        """The agent on that neighbour, if there is one."""
        if direction not in self.agents:
            return None
        place = SHOWN_AT + 8 * direction.value
        self._read |= 255 << place
        shows = self._shown[self._bits >> place & 255]
        return Neighbour(self._has(_BITS[direction.value] << LOADS_AT), shows)


class Marks(_Around):
    """The targets, the pebbles or the agents of a view."""

    __slots__ = ("_name", "_place", "_view")

    def __init__(self, view: View, place: int, name: str = "marks") -> None:
        self._view, self._place, self._name = view, place, name

    def _advice(self) -> str:
        marks = f"view.{self._name}"
        own = "" if self._name == "agents" else f"{marks}.here for the agent's own node, "
        held = "; view.pebbles_held counts those in hand" if self._name == "pebbles" else ""
        return (
            f"{marks} is neither true nor false; write {own}N in {marks} for a neighbour, "
            f"or {marks}.among() for all of them{held}"
        )

    def __contains__(self, direction: Action) -> bool:
        return self._view._has(_BITS[direction._value_] << self._place)

    @property
    def here(self) -> bool:
        return self._view._has(HERE << self._place)


_BITS = [1 << direction.value for direction in DIRECTIONS]


@dataclass(frozen=True)
class State:
    """A rule together with the values that it remembers."""

    rule: "Rule"
    memory: tuple[Hashable, ...]
    #: To Python 1, 1.0 and True are equal; a rule can tell them apart, so they are other states.
    kinds: Hashable = ()

    def __str__(self) -> str:
        pairs = zip(self.rule.parameters, map(_shown, self.memory), strict=True)
        return f"{self.rule.function.__name__}({', '.join(f'{k}={v}' for k, v in pairs)})"

    __repr__ = __str__

    @property
    def shows(self) -> Hashable:
        """What neighbouring agents see of an agent in this state."""
        shows = self.rule.shows
        try:
            value = shows(*self.memory) if callable(shows) else shows
            hash(value)
        except Exception as error:
            raise AlgorithmError(f"what {self} shows raised {describe(error, shows)}") from error
        return value


def _shown(value: object) -> str:
    if isinstance(value, frozenset):
        return "{" + ", ".join(sorted(map(str, value))) + "}"
    return repr(value)


def kinds_of(value: Any) -> Any:
    if isinstance(value, tuple):
        return type(value), *map(kinds_of, value)
    if isinstance(value, frozenset):
        return frozenset((part, kinds_of(part)) for part in value)
    return type(value)


#: What a rule returns: any number of actions and then the next state, or TERMINATE, YES or NO.
Next = State | Action | tuple[Action | State | None, ...]


class Rule:
    """A function of the view and the agent's memory. Calling it names a state; nothing runs."""

    def __init__(self, function: Callable[..., Next], phase: str, shows: Any = None) -> None:
        self.function, self.phase, self.shows = function, phase, shows
        self._signature = inspect.signature(function)
        self.parameters = list(self._signature.parameters)[1:]
        self._state = cache(self._bind)

    def __repr__(self) -> str:
        return (
            f"<Rule {self.function.__name__}({', '.join(self.parameters)}), phase {self.phase!r}>"
        )

    def _bind(self, _: Hashable, /, *args: Hashable, **kwargs: Hashable) -> State:
        bound = self._signature.bind(None, *args, **kwargs)
        bound.apply_defaults()
        memory = tuple(bound.arguments.values())[1:]
        return State(self, memory, kinds_of(memory))

    def __call__(self, *args: Hashable, **kwargs: Hashable) -> State:
        return self._state(kinds_of((*args, *kwargs.values())), *args, **kwargs)


def state(phase: str, shows: Any = None) -> Callable[[Callable[..., Next]], Rule]:
    """Make a function `rule(view, *memory)` a state whose steps belong to `phase`.

    The function returns actions followed by the next state, as in `return N, PLACE, rest()`.
    A state alone goes on there without taking a step. The result must depend on the arguments
    alone: the simulator asks once and remembers the answer.

    Other agents see `shows` while this is the agent's next state: a small value, or a function
    that makes one from the memory.
    """
    if not isinstance(phase, str):
        raise TypeError('@state needs the name of a phase, as in @state("search")')
    return lambda function: Rule(function, phase, shows)


class Control(NamedTuple):
    """The automaton's whole state: where in a chain it is, and the actions it has yet to take."""

    stage: int
    state: State | None
    queue: tuple[Action, ...] = ()
    phase: str = ""

    @property
    def has_terminated(self) -> bool:
        return self.state is None and not self.queue

    def __str__(self) -> str:
        return ", ".join(str(part) for part in (*self.queue, self.state) if part is not None)


class Transition(NamedTuple):
    action: Action
    control: Control
    phase: str
    #: The bits of the view that decided it.
    read: int
    #: The phases that it passed through, even those that took no step.
    via: tuple[str, ...]

    @property
    def is_handover(self) -> bool:
        """Whether it ends one stage of a chain and begins the next. That takes no step."""
        return self.action.is_final and not self.control.has_terminated


@dataclass(frozen=True, eq=False, repr=False)
class Algorithm:
    """A deterministic finite automaton for the agent.

    `goal` judges the final tiles. With `after`, that algorithm runs first, and this one starts
    where it would terminate. `requires` raises `InputError` for tiles that are no valid input.
    Only the simulator calls these and the checks below; the agent never sees the tiles.
    In a chain, each stage's checks hold for that stage.
    """

    name: str
    start: State
    goal: Callable[[Tiles], bool] | None = None
    after: "Algorithm | None" = None
    requires: Callable[[Tiles], None] | None = None
    description: str = ""
    #: For captions: a short sentence for each phase.
    explanations: Mapping[str, str] = field(default_factory=dict)
    #: Its variant of the model; see `Variant`. With `after`, it starts as that algorithm does.
    planar: bool = False
    carrying: bool = True
    pebbles: int = 0
    targets: bool = False
    #: As `requires`, for what the tiles alone do not tell.
    requires_start: Callable[[Configuration], None] | None = None
    #: Judges the whole run: start against end, the nodes visited, the verdict.
    run_goal: "Callable[[Trace], bool] | None" = None
    #: Must hold at the start and after every step.
    invariant: Callable[[Configuration], bool] | None = None
    #: For an algorithm that never halts: the run ends once this holds.
    until: Callable[[Configuration], bool] | None = None
    team: bool = False
    #: In place of a move onto another agent's node it waits, and its state stays as it was.
    patient: bool = False
    #: `after` as it was before a `dataclasses.replace`, which passes this on.
    _former_after: "Algorithm | None" = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.start, State):
            raise TypeError("start must be a state: call the rule, as in start=search()")
        if not isinstance(self.after, Algorithm | None):
            raise TypeError("after must be an algorithm, such as ICICLE")
        texts = self.explanations.items() if isinstance(self.explanations, Mapping) else [(0, 0)]
        if not all(isinstance(text, str) for pair in texts for text in pair):
            raise TypeError('explanations must be as in {"search": "The agent looks for..."}')
        if self.after and self.after.until:
            raise TypeError(f"nothing can come after {self.after.name}, which never halts")
        self._keep_former_stage()
        self.variant  # noqa: B018  Refuses wrong values now.

    def _keep_former_stage(self) -> None:
        """`replace(LINE, after=X)` runs X and then the icicle, unless X has the icicle's goal."""
        former, after = self._former_after, self.after
        if former and former.goal and after and after.goal is not former.goal:
            after = replace(former, after=after)
        object.__setattr__(self, "after", after)
        object.__setattr__(self, "_former_after", after)

    def __repr__(self) -> str:
        return f"<Algorithm {self.name}{f': {self.description}' if self.description else ''}>"

    @cached_property
    def variant(self) -> Variant:
        own = Variant(self.planar, self.carrying, self.pebbles, self.targets, self.team)
        if not self.after:
            return own
        first = self.after.variant
        return Variant(
            own.planar and first.planar,
            first.carrying,
            max(own.pebbles, first.pebbles),
            own.targets or first.targets,
            own.team and first.team,
        )

    @property
    def knows_place(self) -> bool:
        """Whether a run may go on otherwise from the same tiles in another place."""
        return self.variant.targets or self.until is not None

    @property
    def all_explanations(self) -> dict[str, str]:
        return {k: v for stage in self.stages for k, v in stage.explanations.items()}

    @cached_property
    def stages(self) -> tuple["Algorithm", ...]:
        return (*self.after.stages, self) if self.after else (self,)

    @property
    def initial(self) -> Control:
        return Control(0, self.stages[0].start)

    def check_input(self, tiles: Tiles) -> None:
        first = self.stages[0]
        first._require(first.requires, tiles)

    def check_start(self, start: Configuration) -> None:
        self.check_input(start.tiles)
        self.variant.check_input(self.name, start)
        if self.after:
            self.stages[0].check_own_start(start)
        else:
            self._require(self.requires_start, start)

    def check_own_start(self, start: Configuration) -> None:
        """Refuse a configuration from which this stage cannot begin, whatever ran before it."""
        self._require(self.requires, start.tiles)
        Variant(planar=self.planar, targets=self.targets).check_input(self.name, start)
        self._require(self.requires_start, start)

    def _require(self, requirement: Callable[[Any], object] | None, subject: object) -> None:
        # It is meant to raise, but one that says no instead must not pass for a yes.
        answer = requirement(subject) if requirement else None
        if isinstance(answer, bool | np.bool_) and not answer:
            name = getattr(requirement, "__name__", "its requirement")
            raise InputError(f"the {self.name} algorithm needs a shape for which {name} holds")

    def check_team(self, agents: int) -> None:
        """Refuse several agents for a chain whose stages disagree on having them."""
        teams = [stage.name for stage in self.stages if stage.team]
        alone = [stage.name for stage in self.stages if not stage.team]
        if agents > 1 and teams and alone:
            raise InputError(
                f"{teams[0]} is for several agents, but is chained to {alone[0]}, which is for "
                "one; run each on its own, the second on the result of the first, or give agents=1"
            )

    def step(
        self,
        control: Control,
        carrying: bool,
        bits: int,
        held: int = 0,
        shown: Sequence[Hashable] = (),
    ) -> Transition:
        """One look-compute cycle: the one action to take, and the state after it."""
        read, via = 0, tuple[str, ...]()
        while True:
            try:
                found = self.step_in_stage(control, carrying, bits, held, shown)
            except AlgorithmError as error:
                error.read |= read
                raise
            control, read, via = found.control, read | found.read, via + found.via
            if not found.is_handover:
                return found._replace(read=read, via=via)

    def step_in_stage(
        self, control: Control, carrying: bool, bits: int, held: int, shown: Sequence[Hashable]
    ) -> Transition:
        """As `step`, but the end of a stage comes as a handover."""
        view = View(bits, carrying, held, self.variant.targets, shown)
        stage, current, queue, phase = control
        via = [phase] if queue else []
        is_patient = self.patient or self.stages[stage].patient
        passed: list[State] = []
        for _ in range(1000):
            if not queue and current is not None:
                # Equal states are one object as a rule; if not, the count ends the circle.
                if any(current is earlier for earlier in passed):
                    break
                passed.append(current)
                phase = current.rule.phase
                via.append(phase)
                queue, current = _evaluate(current, view)
            elif queue[0].is_final and stage + 1 < len(self.stages):
                following = Control(stage + 1, self.stages[stage + 1].start)
                return Transition(queue[0], following, phase, view._read, tuple(via))
            elif is_patient and queue[0].is_move and queue[0] in view.agents:
                return Transition(WAIT, control, phase, view._read, tuple(via))
            else:
                rest = Control(stage, current, queue[1:], phase if queue[1:] else "")
                return Transition(queue[0], rest, phase, view._read, tuple(via))
        raise AlgorithmError(
            f"states pass control in a circle with no action, {current} among them", view
        )


def _evaluate(current: State, view: View) -> tuple[tuple[Action, ...], State | None]:
    function = current.rule.function
    try:
        result = function(view, *current.memory)
    except Exception as error:
        raise AlgorithmError(f"{current} raised {describe(error, function)}", view) from error
    parts: tuple[Any, ...] = result if isinstance(result, tuple) else (result,)
    last = parts[-1] if parts else None
    if all(type(part) is Action and not part.is_final for part in parts[:-1]):
        if isinstance(last, State):
            return parts[:-1], last
        if type(last) is Action and last.is_final:
            return parts, None
    hint = "; call the rule to name its state" if isinstance(last, Rule) else ""
    raise AlgorithmError(
        f"{current} returned {brief(result)}, not actions and then a state or TERMINATE{hint}", view
    )


def describe(error: BaseException, origin: Callable[..., Any] | str) -> str:
    """An exception from a user's code, with the last line of `origin`'s file that it passed."""
    code = getattr(origin, "__code__", None)
    file = code.co_filename if code else origin
    line, frame = None, error.__traceback__
    while frame:
        line = frame.tb_lineno if frame.tb_frame.f_code.co_filename == file else line
        frame = frame.tb_next
    return f"{type(error).__name__}: {error}" + (f" ({file}, line {line})" if line else "")
