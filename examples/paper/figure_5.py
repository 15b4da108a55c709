"""Figure 5: the 20 neighbourhoods in which the tile is not removable, and what the agent does."""

from rhombot.core import DE, DSW, Configuration, Node, S, Trace, neighbour, simulate
from rhombot.core.drawing import Drawing, Panel, figure, shift_path
from rhombot.core.vocabulary import is_removable, search_neighbourhoods
from rhombot.scripts.export import save

V = (0, 0, 0)
#: For each layer. The agent's is drawn small, so that no tile below is hidden.
SIZES = {0: 0.66, -1: 1.0}
COLOURS = {0: "#6cbbed", -1: "#d3ebfb"}


def tiles_panel(tiles: frozenset[Node]) -> Panel:
    panel = Panel(view="flat")
    panel.emphasis = 0.85
    for node in sorted(tiles):
        panel.tiles([node], COLOURS[node[2]], size=SIZES[node[2]])
    return panel


def one_shift(trace: Trace) -> Panel:
    target = trace.shift(0).target
    panel = tiles_panel(trace.start.tiles).wire(target, SIZES[target[2]])
    panel.caption = trace.phase(1)
    return panel.arrow(*shift_path(trace, 0)).agent(V)


def column_shifts(tiles: frozenset[Node], case: str) -> Panel:
    """Cases 4 and 5, on a longer column with a tile under its end."""
    end = (0, -2, 0)
    anchor = neighbour(end, DSW if case == "case 4" else DE)
    trace = simulate(Configuration(tiles | {neighbour(V, S), end, anchor}, V))
    over = int(trace.phase_starts[1]) - 1
    panel = tiles_panel(trace.start.tiles)
    for index in range(int((trace.pickups <= over).sum())):
        source, target, *_ = trace.shift(index)
        panel.wire(target).arrow(source, target)
    panel.caption = case
    return panel.agent(V)


def build() -> Drawing:
    stuck = [tiles for tiles in search_neighbourhoods() if not is_removable(tiles, V)]
    runs = sorted((simulate(Configuration(tiles, V)) for tiles in stuck), key=lambda t: t.phase(1))
    panels = [one_shift(trace) for trace in runs if trace.phase(1) < "case 4"]
    panels += [column_shifts(run.start.tiles, run.phase(1)) for run in runs[len(panels) :]]
    return figure(panels, columns=5, aligned=True, gap=6.5, tight=True)


if __name__ == "__main__":
    save(build(), "figure-5.pdf")
