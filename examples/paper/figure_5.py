"""Figure 5: the 20 neighbourhoods in which the tile is not removable, and what the agent does."""

from rhombot.core import DE, DSW, Configuration, Node, S, Trace, neighbour, simulate
from rhombot.core.drawing import Drawing, Panel, figure, shift_path, stack
from rhombot.core.vocabulary import is_removable, search_neighbourhoods
from rhombot.scripts.export import save

V = (0, 0, 0)


def tiles_panel(tiles: frozenset[Node]) -> Panel:
    """The agent's layer is drawn small, so that no tile below is hidden."""
    panel, layers = Panel(view="flat"), range(-1, 1)
    if below := [node for node in tiles if node[2] < 0]:
        panel.tiles(below, layers=layers)
    return panel.tiles([node for node in tiles if node[2] == 0], layers=layers, size=0.82)


def one_shift(trace: Trace) -> Panel:
    target = trace.shift(0).target
    panel = tiles_panel(trace.start.tiles).empty(target, size=0.82 if target[2] == 0 else 1)
    panel.arrow(*shift_path(trace, 0)).agent(V).caption = trace.phase(1)
    return panel


def column_shifts(tiles: frozenset[Node], case: str) -> list[Panel]:
    """Cases 4 and 5 on a longer column with a tile under its end: before and after."""
    end = (0, -2, 0)
    anchor = neighbour(end, DSW if case == "case 4" else DE)
    trace = simulate(Configuration(tiles | {neighbour(V, S), end, anchor}, V))
    over = int(trace.phase_starts[1]) - 1
    before = tiles_panel(trace.start.tiles)
    for index in range(int((trace.pickups <= over).sum())):
        source, target, *_ = trace.shift(index)
        before.empty(target).arrow(source, target)
    after = tiles_panel(trace.at(over).tiles).agent(trace.agent_at(over))
    before.agent(V).caption = case
    return [before, after]


def build() -> Drawing:
    stuck = [tiles for tiles in search_neighbourhoods() if not is_removable(tiles, V)]
    runs = sorted((simulate(Configuration(tiles, V)) for tiles in stuck), key=lambda t: t.phase(1))
    single = [one_shift(trace) for trace in runs if trace.phase(1) < "case 4"]
    longer = [column_shifts(t.start.tiles, t.phase(1)) for t in runs[len(single) :]]
    for letter, (before, after) in zip("st", longer, strict=True):
        before.caption, after.caption = f"({letter}) {before.caption}", "afterwards"
    top = figure(single, columns=6, aligned=True, gap=4.5)
    bottom = figure([*longer[0], *longer[1]], max_height=38, letters=False, aligned=True)
    return stack([top, bottom])


if __name__ == "__main__":
    save(build(), "figure-5.pdf")
