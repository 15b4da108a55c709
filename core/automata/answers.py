"""A cache of the rules' results, as a decision tree over the questions that they asked."""

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from .questions import Question

Result = TypeVar("Result")
#: When the tree has so many branches it is forgotten, since all of it can be learnt again.
MOST_BRANCHES = 1 << 21
#: More than there are answers, and odd, since a dict is slow if its keys end in the same bits.
KEYS_A_BRANCH = 8209


class Answers(Generic[Result]):
    """Trees that begin at numbered starts, and ask in the order in which the rule did.

    All edges are in one dict. A start has the key `~start`. A branch is a plain tuple of the key
    for the answer 0, the question's `answer`, and the question. Anything else is a result.
    """

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self.edges: dict[int, Any] = {}
        #: The keys in the order in which they came, for a copy to keep up with.
        self.keys: list[int] = []

    def find(self, start: int, view: int) -> Result | None:
        edge = self.edges.get
        found: Any = edge(~start)
        while type(found) is tuple:
            found = edge(found[0] + found[1](view))
        return found

    def add(self, start: int, view: int, asked: Mapping[Question, int], result: Result) -> Result:
        """Remember a result for all views in which these questions have these answers."""
        if len(self.keys) + len(asked) + 1 >= MOST_BRANCHES:
            self.forget()
        edges = self.edges
        left = list(asked)[::-1]
        key = ~start
        while type(branch := edges.get(key)) is tuple:
            # It is the next that was asked, unless the rule reads in a changing order.
            is_next = left and left[-1] is branch[2]
            key = branch[0] + (asked[left.pop()] if is_next else branch[1](view))
        if branch is not None:
            return branch

        keys = self.keys
        for question in reversed(left):
            keys.append(key)
            first = len(keys) * KEYS_A_BRANCH
            edges[key] = first, question.answer, question
            key = first + asked[question]
        keys.append(key)
        edges[key] = result
        return result
