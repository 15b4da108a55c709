"""Figure 6: the 44 neighbourhoods in which the tile is removable."""

from rhombot.core import Node
from rhombot.core.drawing import Drawing, Panel, figure
from rhombot.core.vocabulary import is_removable, search_neighbourhoods
from rhombot.examples.paper.figure_5 import SIZES, V, tiles_panel
from rhombot.scripts.export import save


def neighbourhood(tiles: frozenset[Node]) -> Panel:
    """Empty nodes are faint, so that every panel has the same frame."""
    panel = tiles_panel(tiles)
    for node in sorted(max(search_neighbourhoods(), key=len) - tiles):
        panel.shells([node], line="#aab2ba", style="clear", size=SIZES[node[2]])
    return panel.agent(V)


def build() -> Drawing:
    removable = [tiles for tiles in search_neighbourhoods() if is_removable(tiles, V)]
    panels = [neighbourhood(tiles) for tiles in removable]
    return figure(panels, columns=8, letters=False, aligned=True, gap=4.5)


if __name__ == "__main__":
    save(build(), "figure-6.pdf")
