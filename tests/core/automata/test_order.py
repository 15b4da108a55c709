import sys

from helpers import run

from rhombot.core import NO, YES, Algorithm, Configuration, N, S, simulate, state


def test_among_keeps_the_order_asked_for():
    row = Configuration([(0, y, 0) for y in range(3)], (0, 1, 0))
    for order in ((N, S), (S, N)):
        ask = state("ask")(lambda view, order: YES if tuple(view.among(*order)) == order else NO)
        assert simulate(row, Algorithm("among", ask(order))).verdict


def test_any_set_of_directions_has_one_order_in_every_process():
    code = "from rhombot.core import *; print(list({*DIRECTIONS} - {N}), list({DE, S, UNE}))"
    assert run(sys.executable, "-c", code).strip() == (
        "[UNE, UW, USE, NW, SW, S, SE, NE, DNW, DSW, DE] [UNE, DE, S]"
    )
