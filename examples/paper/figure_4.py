"""Figure 4: a projection step by step, and the case of height one."""

from rhombot.core import Configuration, Trace, simulate
from rhombot.core.drawing import Drawing, Panel, figure, stack
from rhombot.scripts.export import save

LAYERS = range(-2, 1)


def before_shift(trace: Trace, index: int) -> Panel:
    source, target, placed, _ = trace.shift(index)
    panel = Panel(azimuth=110).tiles(trace.at(placed - 1).tiles, layers=LAYERS)
    return panel.empty(target).arrow(source, target).agent(source)


def column_by_column() -> list[Panel]:
    platform = [(x, y, 0) for x in range(3) for y in range(3)]
    trace = simulate(Configuration([*platform, (0, 1, -1), (1, 0, -1)], (2, 2, 0)))
    panels = [before_shift(trace, index) for index in range(3)]
    for done in (2, len(platform) - 1):
        now = trace.at(trace.shift(done).lifted + 1)
        panels.append(Panel(azimuth=110).tiles(now.tiles, layers=LAYERS).agent(now.agent))
    return panels


def height_one() -> list[Panel]:
    """Seen from above: the agent's way from one pickup to the next placement."""
    trace = simulate(Configuration([(x, 0, 0) for x in range(4)]))
    panels = []
    for index in range(3):
        lifted, following = trace.shift(index).lifted, trace.shift(index + 1)
        way = trace.agent_nodes(range(lifted, following.placed))
        panel = Panel(view="flat").tiles(trace.at(lifted).tiles, layers=LAYERS)
        panels.append(panel.empty(following.target).arrow(*way).agent(way[0]))
    return panels


def build() -> Drawing:
    return stack(
        [figure(column_by_column(), aligned=True), figure(height_one(), max_height=30, letters=5)]
    )


if __name__ == "__main__":
    save(build(), "figure-4.pdf")
