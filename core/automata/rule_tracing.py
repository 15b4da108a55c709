"""Why an automaton did what it did: which rules were asked, what each read, and which `return`."""

import ast
import inspect
import linecache
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from os.path import basename
from types import CodeType, FrameType
from typing import Any, NamedTuple

from ..lattice import DIRECTIONS
from ..utils.errors import brief
from .algorithm import Algorithm, Control, Transition
from .choices import Choice
from .questions import SHOWN, TYPE, Question
from .states import SOURCE_TEXT, AlgorithmError, Rule, State
from .view import View, type_name

#: By their bit among the thirteen that a view has for each kind of thing.
PLACES = (*map(str, DIRECTIONS), "here")


class Reading(NamedTuple):
    """One question of a rule, such as whether there is a "tile" at "NE", and its answer."""

    thing: str
    place: str
    #: True or false; for "shows", what the agent there shows.
    value: Any


class Return(NamedTuple):
    """A `return` statement of a rule."""

    rule: str
    file: str
    line: int
    last_line: int
    text: str

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"


class Clause(NamedTuple):
    """One rule's part in a look-compute cycle."""

    state: State
    read: tuple[Reading, ...]
    #: None if the rule raised, or its text is not to be had.
    taken: Return | None
    #: What it returned, as a tuple.
    result: tuple[Any, ...]

    @property
    def rule(self) -> str:
        return self.state.rule.function.__name__

    @property
    def outcome(self) -> str:
        """Its actions and the rule that it goes on in, without that one's memory."""
        return ", ".join(map(_named, self.result))


def _named(part: object) -> str:
    if isinstance(part, Choice):
        return f"choose({', '.join(map(_named, part.options))})"
    if type(part) is tuple:
        return f"({', '.join(map(_named, part))})"
    if not isinstance(part, State):
        return str(part)
    return f"call {part.calls[-1].name}" if part.calls else part.rule.function.__name__


class Reasons(NamedTuple):
    """One look-compute cycle. It has no clauses if the action was decided by an earlier one."""

    clauses: tuple[Clause, ...]
    #: None if there was an `error`.
    transition: Transition | None
    error: str
    #: The questions that were put to the view, with their answers.
    readings: dict[Question, int]


def reasons(algorithm: Algorithm, control: Control, view: View) -> Reasons:
    """Take one look-compute cycle under watch."""
    with _watching(view) as watch:
        try:
            transition, error = algorithm.step_for(control, view, watch.begin), ""
        except AlgorithmError as failure:
            transition, error = None, str(failure)
    return Reasons(tuple(watch.clauses), transition, error, watch.readings)


def ask(state: State, view: View) -> Clause:
    """One rule alone. Its result is empty if it raises."""
    with _watching(view) as watch, suppress(Exception):
        watch.begin(state)
        state.rule.function(view, *state.memory)
    return watch.clauses[0]


class _Watch:
    """Python tells a tracer on which line a function returns."""

    def __init__(self, view: View) -> None:
        self._view = view
        self.clauses: list[Clause] = []
        self.readings: dict[Question, int] = {}
        self._code: CodeType | None = None
        self._record = view._record

    def begin(self, state: State) -> None:
        self.end()
        self.clauses.append(Clause(state, (), None, ()))
        self._code = _code_of(state.rule)
        self._record = self._view._record
        self._view._asked.clear()  # One rule may ask again what another did.

    def end(self) -> None:
        asked = self._view._asked
        self.readings |= asked
        if self.clauses:
            read = (each for pair in asked.items() for each in self._readings_of(*pair))
            self.clauses[-1] = self.clauses[-1]._replace(read=tuple(dict.fromkeys(read)))

    def _readings_of(self, question: Question, answer: int) -> Iterator[Reading]:
        layer = question.layer
        for place in question.places_seen(answer):
            if layer is SHOWN:
                yield Reading(layer.name, PLACES[place], self._view._shown[answer])
            elif layer is not TYPE:
                yield Reading(layer.name, PLACES[place], answer >> place & 1 == 1)
            else:
                yield Reading("tile", PLACES[place], answer > 0)
                if answer:
                    yield Reading(type_name(self._record, answer - 1), PLACES[place], True)

    def trace(self, frame: FrameType, event: str, value: Any) -> Callable[..., Any] | None:
        if frame.f_code is not self._code:
            return None
        if event == "return" and value is not None:
            clause = self.clauses[-1]
            line = frame.f_lineno
            found = (r for r in returns_of(clause.state.rule) if r.line <= line <= r.last_line)
            result = value if isinstance(value, tuple) else (value,)
            self.clauses[-1] = clause._replace(taken=next(found, None), result=result)
        return self.trace


@contextmanager
def _watching(view: View) -> Iterator[_Watch]:
    watch = _Watch(view)
    before = sys.gettrace()
    sys.settrace(watch.trace)
    try:
        yield watch
    finally:
        sys.settrace(before)
        watch.end()


def in_words(read: tuple[Reading, ...]) -> str:
    """As in "no tile UW, USE; tile S"."""
    groups: dict[str, list[str]] = {}
    for thing, place, value in read:
        head = f"{brief(value)} shown" if thing == "shows" else thing if value else f"no {thing}"
        groups.setdefault(head, []).append(place)
    return "; ".join(f"{head} {', '.join(places)}" for head, places in groups.items()) or "nothing"


def _code_of(rule: Rule) -> CodeType | None:
    return getattr(inspect.unwrap(rule.function), "__code__", None)


@lru_cache(maxsize=1024)
def returns_of(rule: Rule) -> tuple[Return, ...]:
    """In the order of its text. Empty if Python does not have that, as at a plain prompt."""
    code = _code_of(rule)
    if code is None:
        return ()
    names = inspect.unwrap(rule.function).__globals__
    text = names.get(SOURCE_TEXT) or "".join(linecache.getlines(code.co_filename, names))
    file = code.co_filename if SOURCE_TEXT in names else basename(code.co_filename)
    function = _functions(text).get((code.co_name, code.co_firstlineno))
    return tuple(
        Return(code.co_name, file, node.lineno, node.end_lineno or node.lineno, _one_line(node))
        for node in (_returns_in(function) if function else ())
    )


def _one_line(node: ast.stmt | ast.expr) -> str:
    """`ast` puts brackets around every tuple."""
    value = node.value if isinstance(node, ast.Return) else node
    if value is None:
        return "return"
    parts = value.elts if isinstance(value, ast.Tuple) and len(value.elts) > 1 else [value]
    return f"return {', '.join(map(ast.unparse, parts))}"


@lru_cache(maxsize=32)
def _functions(text: str) -> dict[tuple[str, int], ast.FunctionDef | ast.Lambda]:
    """By the name and the first line that their code has."""
    found: dict[tuple[str, int], ast.FunctionDef | ast.Lambda] = {}
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.FunctionDef):
                first = node.decorator_list[0].lineno if node.decorator_list else node.lineno
                found[node.name, first] = node
            elif isinstance(node, ast.Lambda):
                found["<lambda>", node.lineno] = node
    return found


def _returns_in(node: ast.AST) -> Iterator[ast.stmt | ast.expr]:
    if isinstance(node, ast.Lambda):
        yield node.body
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Return):
            yield child
        elif not isinstance(child, ast.FunctionDef | ast.Lambda | ast.ClassDef):
            yield from _returns_in(child)
