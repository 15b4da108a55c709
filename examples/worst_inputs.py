"""Two families read from the shapes that `rhombot search` found, which lie in worst/.

It draws them, and measures them at large sizes beside the paper's worst case for the diameter.
"""

from pathlib import Path
from typing import Any

from rhombot.core import Configuration, diameter, generate, read_shape, simulate
from rhombot.core.drawing import Drawing, Panel, figure
from rhombot.core.generators.families import worst_case_size
from rhombot.scripts.export import save
from rhombot.scripts.plots import BLUE, RED, new_figure, styled

FOUND = Path(__file__).with_name("worst")


def ramp(k: int) -> Configuration:
    """4k tiles: a straight ramp of 3k that climbs UW, and a row of k that runs NW from its top."""
    slope = [(i, -i, i) for i in range(3 * k)]
    x, y, z = slope[-1]
    return Configuration(slope + [(x + i, y, z) for i in range(1, k + 1)], agent=(0, 0, 0))


def goalposts(k: int) -> Configuration:
    """4k + 3 tiles: two towers, joined in the middle by one tile."""
    towers = [(0, y, z) for y in (0, 2) for z in range(-k, k + 1)]
    return Configuration([*towers, (0, 1, 0)], agent=(0, 1, 0))


def diameters(shape: Configuration) -> tuple[int, int]:
    return diameter(shape.array), diameter(simulate(shape).final.array)


def found(pattern: str) -> list[Configuration]:
    return sorted(map(read_shape, FOUND.glob(pattern)), key=len)


def _panel(shape: Configuration, azimuth: float) -> Panel:
    return Panel(azimuth=azimuth, elevation=12).tiles(shape.tiles).agent(shape.agent)


def shapes() -> Drawing:
    searched = [*found("steps-40.json"), ramp(10), *found("diameter-30.json"), goalposts(7)]
    panels = [_panel(s, azimuth) for s, azimuth in zip(searched, (200, 200, 282, 282), strict=True)]
    return figure(panels, columns=2, max_height=120)


@styled
def plots(most: int = 320) -> Any:
    """`most` is the largest k of a ramp, whose run then has half a billion steps."""
    page, (left, right) = new_figure(68, columns=2, shared=False)
    ks = [k for k in (3, 5, 10, 20, 40, 80, 160, 320) if k <= most]
    sizes = [4 * k for k in ks]
    spheres = [generate("sphere", n, 1) for n in sizes]
    left.loglog(sizes, [n**3 / 4 for n in sizes], "k--", lw=0.7, label="$n^3/4$")
    left.plot(sizes, [len(simulate(ramp(k))) for k in ks], "o-", color=BLUE, label="ramp")
    steps = [len(simulate(shape)) for shape in spheres]
    left.plot([*map(len, spheres)], steps, "s-", color="grey", label="sphere")
    searched = found("steps-*.json")
    steps = [len(simulate(shape)) for shape in searched]
    left.plot([*map(len, searched)], steps, "x", ms=6, color=RED, label="found")
    left.set(xlabel="tiles $n$", ylabel="steps")
    left.tick_params(which="minor", labelbottom=False)

    papers = [
        generate("worst-case", worst_case_size(k)) for k in (2, 3, 5, 8, 12, 18, 28) if k < most
    ]
    for group, style, colour, label in (
        (
            [goalposts(k) for k in (3, 10, 30, 100, 300, 3000) if k < 10 * most],
            "o-",
            BLUE,
            "goalposts",
        ),
        (papers, "s-", "grey", "the paper's worst case"),
        (found("diameter-*.json"), "x", RED, "found"),
    ):
        ratios = [after / before for before, after in map(diameters, group)]
        size = 6 if style == "x" else 3
        right.semilogx([*map(len, group)], ratios, style, ms=size, color=colour, label=label)
    right.set(xlabel="tiles $n$", ylabel="diameter after / before", ylim=(0, 3.3))
    left.legend(loc="upper left")
    right.legend(loc="upper left")
    return page


if __name__ == "__main__":
    save(shapes(), "worst-shapes.pdf")
    save(plots(), "worst-plots.pdf")
