"""Figure 8: the worst case for the diameter; one copy from above, and the whole stack."""

from rhombot.core import generate
from rhombot.core.drawing import Drawing, Panel, figure, stack
from rhombot.core.generators.families import worst_case_size
from rhombot.core.vocabulary import fragments
from rhombot.scripts.export import save

K = 4


def build() -> Drawing:
    shape = generate("worst-case", worst_case_size(K))
    copy = {node for node in shape.tiles if node[2] < 3}
    detail = Panel(view="flat").tiles(copy).agent(shape.agent)
    middle = sorted((part for part in fragments(copy) if min(part)[2] == 1), key=max)
    for digit, part in zip("₀₁₂₃₄₅₆₇₈₉", middle, strict=False):
        x, y, z = spot = max(part)
        if len(part) == 1:  # It is half hidden, by the agent or the layer above.
            spot = (x, y - 2, z) if shape.agent in part else (x - 2, y + 2, z)
            detail.arrow(spot, (x, y, z), gap=0.38)
        detail.label(spot, f"F{digit}")
    whole = Panel(elevation=9, explode=0.7).tiles(shape.tiles).agent(shape.agent)
    side = (2 * K - 1, 2 * K, 0)
    for index in range(K - 1):
        whole.arrow((*side[:2], 3 * index), (*side[:2], 3 * index + 3), gap=0.2)
    parts = [
        figure([detail], width=62, max_height=75, letters=0),
        figure([whole], width=75.5, max_height=75, letters=1),
    ]
    return stack(parts, across=True)


if __name__ == "__main__":
    save(build(), "figure-8.pdf")
