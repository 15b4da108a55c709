"""Tile types that are records, as rules see them."""

from enum import Enum
from typing import Literal, NamedTuple

import pytest

from rhombot.core import (
    NE,
    TERMINATE,
    Algorithm,
    Configuration,
    Directions,
    ModelViolation,
    N,
    S,
    call,
    neighbour,
    retype,
    simulate,
    state,
)
from rhombot.core.automata.reachable import explore


class Mark(NamedTuple):
    depth: Literal[0, 1, 2]
    status: Literal["active", "done", "closed"]


SHAPE = Configuration([(0, -1, 0), (0, 0, 0), (0, 1, 0), neighbour((0, 0, 0), NE)], (0, 0, 0))


def after_marking(rule):
    @state("mark")
    def mark(view):
        return S, retype(Mark(1, "done")), N, N, retype(Mark(1, "closed")), S, state("ask")(rule)()

    return Algorithm("marking", mark(), types=Mark)


def test_a_rule_sees_records_and_sets_of_directions():
    seen = []

    def ask(view):
        seen.append((view.type(), view.type(NE), view.type(N), view.type(N.opposite).status))
        seen.append(
            [
                list(view.having(**f))
                for f in ({"depth": 1}, {"depth": 1, "status": "done"}, {"depth": 2})
            ]
        )
        seen.append(
            [
                list(view.having(None)),
                list(view.having(Mark(1, "closed"))),
                list(view.having(status=["done", "active"])),
            ]
        )
        seen.append(
            (view.of_type(depth=1).first(S, N), list(Directions([S, NE, N]) - view.of_type(None)))
        )
        return TERMINATE

    simulate(SHAPE, after_marking(ask))
    assert seen[:4] == [
        (None, None, Mark(1, "closed"), "done"),
        [[N, S], [S], []],
        [[NE], [N], [S]],
        (S, [S, N]),
    ]


def test_explain_names_the_fields():
    def ask(view):
        return (
            (retype(view.type(N)._replace(depth=2)), TERMINATE)
            if view.having(status="done")
            else TERMINATE
        )

    trace = simulate(SHAPE, after_marking(ask))
    told = str(trace.explain(7))
    assert "status=done S" in told and "depth=1, status=closed N" in told
    assert "action  type depth=2, status=closed" in told and "depth=1, status=done S" in repr(
        trace.view(6)
    )


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda view: view.having(colour=1), "has the fields depth, status, not 'colour'"),
        (
            lambda view: view.having(status="dnoe"),
            "is one of 'active', 'done', 'closed', not 'dnoe'",
        ),
        (lambda view: retype(Mark(3, "done")), "Mark.depth is one of 0, 1, 2, not 3"),
        (lambda view: view.having(10), "types 0 to 9"),
    ],
)
def test_a_wrong_field_or_value_is_named(rule, message):
    with pytest.raises(ModelViolation, match=message):
        simulate(SHAPE, after_marking(rule))


def test_fields_are_literals_bools_or_enums_with_at_most_255_combinations():
    Side = Enum("Side", "LEFT RIGHT")

    class Good(NamedTuple):
        side: Side
        is_set: bool

    rest = state("rest")(lambda view: TERMINATE)()
    assert Algorithm("a", rest, types=Good).type_fields == {
        "side": ("LEFT", "RIGHT"),
        "is_set": ("False", "True"),
    }
    with pytest.raises(TypeError, match="must list its values"):
        Algorithm("a", rest, types=NamedTuple("Open", [("count", int)]))
    with pytest.raises(TypeError, match="at most 255 combinations"):
        Algorithm("a", rest, types=NamedTuple("Wide", [(name, bool) for name in "abcdefgh"]))


def test_a_procedure_sees_types_as_it_declares_them():
    seen = []
    numbered = Algorithm(
        "numbered", state("n")(lambda view: seen.append(view.type(N)) or TERMINATE)(), types=10
    )
    simulate(SHAPE, after_marking(lambda view: call(numbered)))
    assert seen[0] == 6


def test_states_are_counted_over_all_records():
    @state("read")
    def read(view, seen=None):
        return TERMINATE if seen else (N, read(view.type()))

    assert explore(Algorithm("read", read(), types=Mark)).states == 10
