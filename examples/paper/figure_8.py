"""Figure 8: the worst case for the diameter; one copy from above, and the whole stack."""

from rhombot.core import Node, generate
from rhombot.core.drawing import Drawing, Panel, figure
from rhombot.core.generators.families import worst_case_size
from rhombot.core.vocabulary import Tiles, fragments
from rhombot.scripts.export import save

K = 4
#: A copy's layers: the plate, the fragments, and the one tile that holds the next copy.
COLOURS = ("#f2f9fe", "#62b8ec", "#1664a6")


def by_layer(panel: Panel, tiles: Tiles) -> Panel:
    for layer, colour in enumerate(COLOURS):
        panel.tiles([node for node in tiles if node[2] % 3 == layer], colour)
    return panel


def one_copy(tiles: Tiles, agent: Node) -> Panel:
    panel = by_layer(Panel(view="flat"), tiles).agent(agent)
    middle = sorted((part for part in fragments(tiles) if min(part)[2] == 1), key=max)
    for index, part in enumerate(middle):
        x, y, z = max(part)
        spot: tuple[float, ...] = x, y, z
        if len(part) == 1:  # It is half hidden, by the agent or the layer above.
            spot = (x, y - 2.2, z) if agent in part else (x - 0.8, y + 2.4, z)
            panel.arrow(spot, (x, y, z), gap=0.35)
        panel.label(spot, "F" + "₀₁₂₃₄₅₆₇₈₉"[index], tex=f"$F_{index}$")
    return panel


def build() -> Drawing:
    shape = generate("worst-case", worst_case_size(K))
    detail = one_copy({node for node in shape.tiles if node[2] < 3}, shape.agent)
    whole = by_layer(Panel(azimuth=192, elevation=17), shape.tiles).agent(shape.agent)
    for index in range(K - 1):
        whole.arrow((-3.4, 1, 3 * index + 1), (-3.4, 1, 3 * index + 4), gap=0.2)
    return figure([detail, whole], gap=4)


if __name__ == "__main__":
    save(build(), "figure-8.pdf")
