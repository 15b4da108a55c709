"""Figure 6: the 44 neighbourhoods in which the tile is removable."""

from rhombot.core.drawing import Drawing, figure
from rhombot.core.vocabulary import is_removable, search_neighbourhoods
from rhombot.examples.paper.figure_5 import V, tiles_panel
from rhombot.scripts.export import save


def build() -> Drawing:
    removable = [tiles for tiles in search_neighbourhoods() if is_removable(tiles, V)]
    panels = [tiles_panel(tiles).agent(V) for tiles in removable]
    return figure(panels, columns=9, letters=False, aligned=True, gap=4.5)


if __name__ == "__main__":
    save(build(), "figure-6.pdf")
