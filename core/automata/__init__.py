"""The interface that every algorithm is written against: a finite automaton and its view."""

from .algorithm import Algorithm, Control, call
from .questions import Directions
from .states import AlgorithmError, Next, Rule, State, state
from .view import View

__all__ = [
    "Algorithm",
    "AlgorithmError",
    "Control",
    "Directions",
    "Next",
    "Rule",
    "State",
    "View",
    "call",
    "state",
]
