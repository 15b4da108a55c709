"""The `@state` decorator, and the rules and states that it makes of a user's functions."""

import inspect
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from ..lattice import NO, Action
from ..utils.data_files import SOURCE_TEXT as SOURCE_TEXT
from ..utils.errors import RhombotError
from .choices import Choice
from .questions import Directions
from .view import View

_DEEPEST = 32


class AlgorithmError(RhombotError):
    """An algorithm's code failed, or returned something that is no transition."""

    def __init__(self, message: str, view: "View | None" = None) -> None:
        super().__init__(message)
        #: The bits of the view that led to it.
        self.read = 0 if view is None else view._read


@dataclass(frozen=True)
class Call:
    """A procedure under way, and where the agent goes on when that ends."""

    #: The first state of each of its stages, which tells one procedure from another.
    starts: tuple["State", ...]
    stage: int
    then: "State | Action"
    #: In place of `then`, if it ends with NO.
    otherwise: "State | Action"
    name: str
    is_patient: bool = False
    explanations: Mapping[str, str] = field(default_factory=dict, compare=False)
    #: The algorithm of each stage.
    stages: tuple[Any, ...] = field(default=(), compare=False)
    #: The goals and potentials of its stages. With others it is another call.
    checks: tuple[Any, ...] = ()
    #: Whether the beginning of a stage with potentials has yet to be told.
    is_new: bool = False

    @property
    def algorithm(self) -> Any:
        """That of the stage under way."""
        return self.stages[self.stage]

    def __str__(self) -> str:
        other = "" if self.otherwise == self.then else f" or {self.otherwise}"
        return f"in {self.name}, then {self.then}{other}"


@dataclass(frozen=True)
class State:
    """A rule together with the values that it remembers."""

    rule: "Rule"
    memory: tuple[Hashable, ...]
    #: To Python 1, 1.0 and True are equal; a rule can tell them apart, so they are other states.
    kinds: Hashable = ()
    #: The procedures that it is part of, the innermost first.
    calls: tuple[Call, ...] = ()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, since states nest: one that calls a procedure remembers where to go on."""
        return hash((self.rule, self.memory, self.calls))

    def __str__(self) -> str:
        pairs = zip(self.rule.parameters, map(_shown, self.memory), strict=True)
        own = f"{self.rule.function.__name__}({', '.join(f'{k}={v}' for k, v in pairs)})"
        return " ".join([own, *(f"[{call}]" for call in self.calls)])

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


def going_on(
    result: State | Action, calls: tuple[Call, ...], ended: list[Any] | None = None
) -> State | Action:
    """What follows a rule's last word within these procedures. An end returns from one.

    Each stage with checks that it leaves is added to `ended`.
    """
    while calls and isinstance(result, Action):
        call, calls = calls[0], calls[1:]
        if call.checks and ended is not None and any(call.algorithm.checks_as_procedure):
            ended.append(call.algorithm)
        if call.stage + 1 < len(call.starts):
            result = call.starts[call.stage + 1]
            is_new = call.stages[call.stage + 1].checks_potentials_itself
            calls = (replace(call, stage=call.stage + 1, is_new=is_new), *calls)
        else:
            result = call.otherwise if result is NO else call.then
    if not calls or isinstance(result, Action):
        return result

    calls = result.calls + calls
    # A procedure always begins alike, so one that can call itself once can do so for ever.
    if len({call.starts for call in calls}) < len(calls) or len(calls) > _DEEPEST:
        chain = " calls ".join(call.name for call in calls[::-1][:4])
        raise AlgorithmError(
            f"recursion without bound ({chain}), which no finite automaton has; "
            "to repeat a procedure, call it again in `then`"
        )
    return replace(result, calls=calls)


def _shown(value: object) -> str:
    if isinstance(value, frozenset):
        return "{" + ", ".join(sorted(map(str, value))) + "}"
    return repr(value)


def kinds_of(value: Any) -> Any:
    """The types of a value and of its parts, which tell 1 from 1.0 and True."""
    if isinstance(value, tuple):
        return type(value), *map(kinds_of, value)
    if isinstance(value, Directions) and len(value) > 1:
        return tuple(value)  # A rule can tell their order.
    if isinstance(value, frozenset):
        return frozenset((part, kinds_of(part)) for part in value)
    return type(value)


#: What a rule returns: any number of actions and then the next state, or TERMINATE, YES or NO.
Next = State | Action | Choice | tuple[Action | State | Choice | None, ...]


class Rule:
    """A function of the view and the agent's memory. Calling it names a state; nothing runs."""

    ATTRIBUTES = ("function", "phase", "shows", "_signature", "parameters", "_state")

    def __init__(self, function: Callable[..., Next], phase: str, shows: Any = None) -> None:
        self.function = function
        self.phase = phase
        self.shows = shows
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
        self._require_values(memory)
        return State(self, memory, kinds_of(memory))

    def __call__(self, *args: Hashable, **kwargs: Hashable) -> State:
        if not (args or kwargs):
            return self._state(None)
        try:
            return self._state(kinds_of((*args, *kwargs.values())), *args, **kwargs)
        except TypeError:  # It names an argument that cannot be remembered.
            return self._bind(None, *args, **kwargs)

    def _require_values(self, memory: tuple[Hashable, ...]) -> None:
        for name, value in zip(self.parameters, memory, strict=True):
            try:
                hash(value)
            except TypeError:
                raise TypeError(
                    f"`{name}` of {self.function.__name__} is a {type(value).__name__} that can "
                    "change, and so is memory outside the automaton; use a tuple or a frozenset"
                ) from None


def state(phase: str, shows: Any = None) -> Callable[[Callable[..., Next]], Rule]:
    """A decorator that makes a function `rule(view, *memory)` a state of an automaton.

    The function returns actions followed by the next state, as in `return N, PLACE, rest()`. A
    state alone goes on there without taking a step. The result must depend on the arguments alone:
    the simulator asks once and remembers the answer.

    Args:
        phase: The name under which its steps are counted and captioned.
        shows: What other agents see while this is the agent's next state: a small value, or a
            function that makes one from the memory.

    Returns:
        The decorator. Calling the decorated function with its memory names a state, and runs
        nothing.

    Example:
        >>> @rhombot.state("count")
        ... def count(view, left):
        ...     return (rhombot.WAIT, count(left - 1)) if left else rhombot.TERMINATE
        >>> print(count(2))
        count(left=2)
    """
    if not isinstance(phase, str):
        raise TypeError('@state needs the name of a phase, as in @state("search")')
    return lambda function: Rule(function, phase, shows)


def describe(error: BaseException, origin: Callable[..., Any] | str) -> str:
    """An exception from a user's code, with the last line of `origin`'s file that it passed."""
    code = getattr(origin, "__code__", None)
    file = code.co_filename if code else origin
    line = None
    frame = error.__traceback__
    while frame:
        line = frame.tb_lineno if frame.tb_frame.f_code.co_filename == file else line
        frame = frame.tb_next
    return f"{type(error).__name__}: {error}" + (f" ({file}, line {line})" if line else "")
