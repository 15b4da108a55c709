"""Figure 4: a projection step by step, and the case of height one."""

from rhombot.core import Configuration, Trace, simulate
from rhombot.core.drawing import Drawing, Panel, figure
from rhombot.scripts.export import save

FRAGMENT, OTHER, SHIFTED = "#4aa5e2", "#c8ced4", "#ffe08a"
BELOW = [(0, 1, -1), (1, 1, -1)]


def tiles_at(trace: Trace, step: int) -> Panel:
    """From the east, where the first column and its targets are in front."""
    panel = Panel(azimuth=106, elevation=18).tiles(trace.at(step).tiles, FRAGMENT)
    panel.emphasis = 0.75
    return panel.tiles(BELOW, OTHER)


def before_shift(trace: Trace, index: int) -> Panel:
    source, target, placed, _ = trace.shift(index)
    panel = tiles_at(trace, placed - 1).tiles([source], SHIFTED).wire(target)
    return panel.arrow(source, target).agent(source)


def after_shift(trace: Trace, index: int, caption: str, hidden: bool = False) -> Panel:
    step = trace.shift(index).lifted + 1
    panel = tiles_at(trace, step).agent(trace.agent_at(step), hidden=hidden)
    panel.caption = caption
    return panel


def height_one() -> Panel:
    """Seen from above: the agent's way from one pickup to the next placement."""
    trace = simulate(Configuration([(x, 0, 0) for x in range(-2, 2)]))
    lifted, following = trace.shift(1).lifted, trace.shift(2)
    way = trace.agent_nodes(range(lifted, following.placed))
    panel = Panel(view="flat").tiles(trace.at(lifted).tiles, FRAGMENT)
    panel.tiles([node for node in trace.at(lifted).tiles if node[2] < 0], "#a9d9f7")
    panel.wire(following.target)
    panel.caption = "height one: SW + DNW"
    return panel.arrow(*way).agent(way[0])


def build() -> Drawing:
    platform = [(x, y, 0) for x in range(3) for y in range(3)]
    trace = simulate(Configuration(platform + BELOW, (2, 2, 0)))
    panels = [before_shift(trace, index) for index in range(3)]
    panels.append(after_shift(trace, 2, "one column done"))
    panels.append(after_shift(trace, len(platform) - 1, "all done", hidden=True))
    return figure([*panels, height_one()], columns=3, aligned=True, gap=3)


if __name__ == "__main__":
    save(build(), "figure-4.pdf")
