"""Figure 3: the 2D parallelogram algorithm, with all four kinds of violating node."""

from rhombot.core import NE, SE, N, S, Trace, generate, simulate
from rhombot.core.drawing import Drawing, Panel, figure, shift_path
from rhombot.scripts.export import save

#: The paper numbers violating nodes by their neighbours; the move that reaches one tells which.
KINDS = {S: 1, N: 2, SE: 3, NE: 4}


def kind(trace: Trace, shift: int) -> int:
    return KINDS[trace.action(trace.shift(shift).placed - 1) or S]


def tiles_at(trace: Trace, step: int) -> Panel:
    return Panel(view="flat", colour="plain").tiles(trace.at(step).tiles)


def walk(trace: Trace, first: int, last: int) -> Panel:
    panel = tiles_at(trace, first).arrow(*trace.agent_nodes(range(first, last + 1)))
    panel.caption = "search"
    return panel.agent(trace.agent_at(first))


def build() -> Drawing:
    trace = simulate(generate("flat", 13, seed=1780), "parallelogram")
    first_top = int(trace.starts_of("BuildPar")[0]) - 1
    western_top = trace.shift(0).placed - len(shift_path(trace, 0))
    panels = [walk(trace, 0, first_top), walk(trace, first_top, western_top)]
    for index in range(len(trace.pickups)):
        source, target, placed, _ = trace.shift(index)
        panel = tiles_at(trace, placed - 1).tiles([source], "#ffc94d").wire(target)
        panel.path(shift_path(trace, index))
        panel.caption = f"kind {kind(trace, index)}"
        panels.append(panel.cross(source).circle(target, size=0.75))
    panels.append(tiles_at(trace, len(trace)).agent(trace.agent_at("last")))
    panels[-1].caption = "end"
    return figure(panels, columns=5, aligned=True, gap=4, tight=True)


if __name__ == "__main__":
    save(build(), "figure-3.pdf")
