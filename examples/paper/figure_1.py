"""Figure 1: an icicle with its agent, and the twelve compass directions."""

from rhombot.core import Action, generate
from rhombot.core.drawing import Drawing, Panel, figure, stack
from rhombot.core.lattice import DOWN, PLANE, UP
from rhombot.scripts.export import save

ORIGIN = (0, 0, 0)


def directions(group: tuple[Action, ...]) -> Panel:
    panel, layers = Panel(view="flat"), range(-1, 2)
    panel.emphasis = 0.7
    nodes = [direction.offset for direction in group]
    if group is UP:  # Tiles above would hide the agent's own, so they are see-through.
        panel.tiles([ORIGIN], layers=layers).shells(nodes, "#3596d8", 0.45, style="tile")
    else:
        panel.tiles([ORIGIN, *nodes], layers=layers)
    for direction, node in zip(group, nodes, strict=True):
        reach, beyond = (0.72, 1.05) if group is PLANE else (1.0, 1.3)
        tip = [reach * c for c in node]
        # Labels of the upper and lower directions stand beside their tiles.
        spot = [(beyond if group is PLANE else 2.35) * c for c in node]
        panel.arrow(ORIGIN, tip).label(spot, str(direction))
    return panel.agent(ORIGIN)


def build() -> Drawing:
    tiles = generate("icicle", 64, seed=2).tiles
    icicle = Panel(azimuth=226, elevation=20).tiles(tiles).agent((1, 1, 0))
    compass = [directions(group) for group in (UP, PLANE, DOWN)]
    return stack([figure([icicle], max_height=66, letters=0), figure(compass, letters=1)])


if __name__ == "__main__":
    save(build(), "figure-1.pdf")
