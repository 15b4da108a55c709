"""Which `return` statements a check's runs took, and which neighbourhoods lead to each."""

from dataclasses import replace
from typing import Any, NamedTuple

from ..automata.algorithm import Algorithm, Control
from ..automata.parts import is_ours, rules_named_by
from ..automata.reachable import BitView, unsensed_bits
from ..automata.rule_tracing import Clause, Reading, Return, ask, reasons, returns_of
from ..automata.states import Rule, State
from ..automata.view import View
from ..shapes.configuration import Configuration
from ..simulation.table import Table

#: A state that tells more views apart has only those in the atlas that a run met.
_MOST_VIEWS = 4096


class Outcome(NamedTuple):
    """One thing that a rule can come to, and the neighbourhoods in which it does."""

    rule: Rule
    taken: Return | None
    text: str
    #: What the rule reads in each, and whether a run met it.
    neighbourhoods: dict[tuple[Reading, ...], bool]


class Coverage:
    """Check its `algorithm`, a copy that no other run has asked anything, smallest shapes first.

    A rule is asked once for each view that it tells apart, so the first to ask is the smallest.
    """

    def __init__(self, algorithm: Algorithm) -> None:
        self.algorithm = replace(algorithm)
        #: For each `return` that was taken, the first start that did.
        self.reached: dict[Return, Configuration] = {}
        self._clauses: dict[tuple[Any, ...], Clause] = {}
        self._situations: dict[tuple[State, bool, int], None] = {}
        self._named = list(rules_named_by(algorithm))
        self._table = Table.of(self.algorithm, is_doubting=True)
        self._table.on_question = self._note

    def _note(self, control: Control, view: View, start: Configuration) -> None:
        for clause in reasons(self.algorithm, control, view).clauses:
            self._situations[replace(clause.state, calls=()), view.carrying, view.pebbles_held] = (
                None
            )
            self._clauses[clause.state.rule, clause.read, clause.taken, clause.outcome] = clause
            if clause.taken:
                self.reached.setdefault(clause.taken, start)

    @property
    def rules(self) -> list[Rule]:
        """Those that the algorithm names or came to; if some are a user's, only those."""
        rules = list(dict.fromkeys([*self._named, *(key[0].rule for key in self._situations)]))
        rules = [rule for rule in rules if not is_ours(rule.function)] or rules
        files = list(dict.fromkeys(each.file for rule in rules for each in returns_of(rule)))

        def place(rule: Rule) -> list[tuple[int, int]]:
            return [(files.index(each.file), each.line) for each in returns_of(rule)]

        return sorted(rules, key=place)

    @property
    def returns(self) -> list[Return]:
        return list(dict.fromkeys(each for rule in self.rules for each in returns_of(rule)))

    @property
    def unreached(self) -> list[Return]:
        return [each for each in self.returns if each not in self.reached]

    @property
    def without_text(self) -> list[str]:
        """The rules whose `return` statements cannot be listed."""
        return [rule.function.__name__ for rule in self.rules if not returns_of(rule)]

    def atlas(self) -> list[Outcome]:
        """For every state that a run came to, all views that a lone agent could have in it."""
        rules = self.rules
        found: dict[tuple[Any, ...], Outcome] = {}
        possible = (
            clause
            for situation in self._situations
            if situation[0].rule in rules
            for clause in self._clauses_in(*situation)
        )
        for clause in (*self._clauses.values(), *possible):
            rule = clause.state.rule
            if clause.result and rule in rules:
                key = rule, clause.taken, clause.outcome
                is_met = (rule, clause.read, *key[1:]) in self._clauses
                found.setdefault(key, Outcome(*key, {})).neighbourhoods[clause.read] = is_met

        def place(outcome: Outcome) -> tuple[int, int, str]:
            return (
                rules.index(outcome.rule),
                outcome.taken.line if outcome.taken else 0,
                outcome.text,
            )

        return sorted(found.values(), key=place)

    def _clauses_in(self, state: State, carrying: bool, held: int) -> list[Clause]:
        """Each bit is 0 until it is asked for, and then opens a branch in which it is 1."""
        clauses: list[Clause] = []
        branches = [(0, unsensed_bits(self.algorithm))]
        while branches and len(clauses) < _MOST_VIEWS:
            values, decided = branches.pop()
            view = BitView(self.algorithm, values, carrying, held)
            view._record = self.algorithm.record
            clauses.append(ask(state, view))
            if view.least_views > _MOST_VIEWS:
                return []
            for bit in view.bits_read:
                if not decided & bit:
                    decided |= bit
                    branches.append((values | bit, decided))
        return [] if branches else clauses
