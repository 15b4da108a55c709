"""A team's rule that looks at the types of all twelve neighbours: any shape into any shape."""

from functools import lru_cache
from typing import Any, Literal, NamedTuple

from rhombot.core import (
    DIRECTIONS,
    DSW,
    PICKUP,
    PLACE,
    TERMINATE,
    UNE,
    WAIT,
    Action,
    Algorithm,
    Directions,
    Next,
    View,
    retype,
    state,
    swap,
)

ACTIVE: Any = "active 0", "active 1"
DONE: Any = "done 0", "done 1"


class Mark(NamedTuple):
    depth: Literal[0, 1, 2]
    wave: Literal["active 0", "active 1", "done 0", "done 1", "closed"]


def builder(asks_each: bool) -> Algorithm:
    """If it `asks_each` neighbour for its type, then hardly a view comes twice."""

    def on_side(view: View, ways: Directions) -> Directions:
        return ways & view.targets if view.targets.here else ways - view.targets

    def marked(view: View, depth: int, *waves: str) -> Directions:
        if not asks_each:
            return on_side(view, view.having(depth=depth % 3, **{"wave": waves} if waves else {}))
        marks = types_around(view)
        return Directions([w for w, m in marks if m.depth == depth % 3 and m.wave in (waves or m)])

    @lru_cache(maxsize=1)
    def types_around(view: View) -> list[tuple[Action, Mark]]:
        marks = {way: view.type(way) for way in DIRECTIONS}
        return [(way, marks[way]) for way in on_side(view, Directions(filter(marks.get, marks)))]

    def across(view: View) -> Action | None:
        if view.targets.here:
            return DSW if DSW in view and DSW not in view.targets else None
        return UNE if UNE in view.targets else None

    def go(view: View, ways: Directions) -> Action:
        for way in ways:
            if way not in view.agents:
                return way
        other = not view.carrying and view.loaded.first(*ways)
        return swap(other) if other else WAIT

    @state("work")
    def work(view: View) -> Next:
        is_over = view.showing("stopping", TERMINATE).first(*DIRECTIONS)
        if view.carrying and is_over:
            return TERMINATE
        if not view.here:
            return PLACE, work()
        mark = view.type()
        if mark is None:
            if across(view):
                return retype(Mark(0, "active 0")), work()
            for way in on_side(view, view.having(wave=ACTIVE)):
                parent = view.type(way)
                return retype(Mark((parent.depth + 1) % 3, DONE[ACTIVE.index(parent.wave)])), work()
            return WAIT, work()
        if view.carrying != view.targets.here:
            way = across(view)
            return go(view, Directions([way]) if way else marked(view, mark.depth - 1)), work()
        if mark.wave == "closed" and not view.carrying:
            if is_over or across(view):
                return PICKUP, stop()
            children = marked(view, mark.depth + 1)
            deeper = view.showing((mark.depth + 1) % 3).among()
            for way in (children | deeper) & view.loaded:
                return swap(way), come_back(way.opposite)
            return (WAIT, work()) if children or deeper else (retype(None), leave(mark.depth))
        if mark.wave in DONE:
            other = ACTIVE[1 - DONE.index(mark.wave)]
            if across(view) or marked(view, mark.depth - 1, other):
                return retype(Mark(mark.depth, other)), work()
        if mark.wave not in ACTIVE:
            return go(view, marked(view, mark.depth - 1)), work()
        number = ACTIVE.index(mark.wave)
        ways = on_side(view, view.having(None) | view.targets.among() - view)
        ways = ways or marked(view, mark.depth + 1, *ACTIVE, DONE[1 - number])
        if ways:
            return go(view, ways), work()
        wave: Any = DONE[number] if marked(view, mark.depth + 1, DONE[number]) else "closed"
        return retype(Mark(mark.depth, wave)), work()

    @state("work", shows="stopping")
    def stop(view: View) -> Next:
        return TERMINATE

    @state("work", shows=lambda depth: depth)
    def leave(view: View, depth: int) -> Next:
        return PICKUP, hang(depth)

    @state("work", shows=lambda depth: depth)
    def hang(view: View, depth: int) -> Next:
        if view.here or view.showing("stopping", TERMINATE).first(*DIRECTIONS):
            return work()
        action = go(view, marked(view, depth - 1))
        return action, hang(depth) if action is WAIT else work()

    @state("work")
    def come_back(view: View, way: Action) -> Next:
        if way not in view.agents:
            return way, work()
        return (swap(way), work()) if way in view.showing(TERMINATE) else (WAIT, come_back(way))

    return Algorithm("waves", work(), team=True, targets=True, types=Mark)
