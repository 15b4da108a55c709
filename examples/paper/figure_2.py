"""Figure 2: the axes, the bounding cylinder and the bounding box."""

from itertools import count

from rhombot.core import generate
from rhombot.core.drawing import Drawing, Panel, figure
from rhombot.core.vocabulary import Tiles, fragments
from rhombot.scripts.export import save


def example() -> Tiles:
    """As in the paper: five layers, of which only the top one has two fragments."""
    for seed in count():
        tiles = generate("blob", 24, seed).tiles
        heights = sorted(min(fragment)[2] for fragment in fragments(tiles))
        if [z - heights[0] for z in heights] == [0, 1, 2, 3, 4, 4]:
            break
    return tiles


def build() -> Drawing:
    tiles = example()
    axes = Panel(view="flat").tiles([(0, 0, 0)]).axes(length=2.6)
    cylinder = Panel().tiles(tiles).cylinder(tiles, arrows=True)
    box = Panel().tiles(tiles).box(tiles)
    return figure([axes, cylinder, box])


if __name__ == "__main__":
    save(build(), "figure-2.pdf")
