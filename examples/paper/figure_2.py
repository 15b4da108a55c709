"""Figure 2: the axes, the bounding cylinder and the bounding box."""

from rhombot.core import generate
from rhombot.core.drawing import Drawing, Panel, figure
from rhombot.core.vocabulary import Tiles
from rhombot.scripts.export import save


def example() -> Tiles:
    """As in the paper: five layers, of which only the top one has two fragments."""
    return generate("blob", 24, seed=534).tiles


def build() -> Drawing:
    tiles = example()
    axes = Panel(view="flat").tiles([(0, 0, 0)]).axes(length=2)
    cylinder = Panel(azimuth=195, elevation=12).tiles(tiles).cylinder(tiles, arrows=True)
    box = Panel(azimuth=195, elevation=12).tiles(tiles).box(tiles)
    return figure([axes, cylinder, box])


if __name__ == "__main__":
    save(build(), "figure-2.pdf")
