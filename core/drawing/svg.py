"""A drawing as SVG."""

from html import escape
from itertools import groupby

from ..picture.text.fonts import FAMILIES
from ..picture.text.glyphs import svg_path
from ..picture.text.typesetter import warn_of_missing
from .primitives import STYLES, TYPE_SIZE, Drawing, Shape, Text, hex_code, number, plain


def write(drawing: Drawing, comment: str = "") -> str:
    """The SVG document, which carries `comment` as metadata."""
    warn_of_missing(text.line for text in drawing.texts if not text.line.suits_a_reader)
    width = number(drawing.width)
    height = number(drawing.height)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
        f'viewBox="0 0 {width} {height}" stroke-linejoin="round">',
    ]
    if comment:
        lines.append(f"<metadata>{escape(plain(comment), quote=False)}</metadata>")
    if ground := drawing.colours.get("Ground"):
        lines.append(f'<rect width="{width}" height="{height}" fill="#{hex_code(ground)}"/>')
    for style, items in groupby(
        drawing.items, lambda i: "label" if isinstance(i, Text) else i.style
    ):
        lines.append(f'<g class="{style}" {_attributes(drawing, style)}>')
        lines += [_text(drawing, i) if isinstance(i, Text) else _shape(drawing, i) for i in items]
        lines.append("</g>")
    return "\n".join([*lines, "</svg>", ""])


def _attributes(drawing: Drawing, name: str) -> str:
    if name == "label":
        ink = hex_code(drawing.colours["Ink"])
        return f'font-family="{FAMILIES}" font-size="{number(TYPE_SIZE)}" fill="#{ink}"'
    style = STYLES[name]
    if not style.width:
        return 'fill="none" stroke="none"'
    dashes = f'stroke-dasharray="{" ".join(map(number, style.dashes))}"'
    return (
        f'fill="none" stroke="#{hex_code(drawing.colours[style.colour])}" '
        f'stroke-width="{number(drawing.line_width(name))}" '
        + (dashes if style.dashes else 'stroke-linecap="round"')
    )


def _shape(drawing: Drawing, shape: Shape) -> str:
    own = _own_attributes(drawing, shape)
    points = [(number(x), number(drawing.height - y)) for x, y in shape.points.tolist()]
    if shape.radius:
        return f'<circle cx="{points[0][0]}" cy="{points[0][1]}" r="{number(shape.radius)}"{own}/>'
    kind = "polygon" if shape.closed else "polyline"
    return f'<{kind} points="{" ".join(map(",".join, points))}"{own}/>'


def _own_attributes(drawing: Drawing, shape: Shape) -> str:
    own = ""
    if shape.fill:
        own += f' fill="#{hex_code(drawing.rgb(shape.fill))}"'
        if shape.fill.opacity < 1:
            own += f' fill-opacity="{number(shape.fill.opacity)}"'
    if (shape.stroke or shape.line) and STYLES[shape.style].width:
        own += f' stroke="#{hex_code(drawing.line_colour(shape))}"'
    if shape.width:
        own += f' stroke-width="{number(shape.width)}"'
    return own


def _text(drawing: Drawing, text: Text) -> str:
    line = text.line
    if not text.line.suits_a_reader:
        path = svg_path(text.contours(), drawing.height, number)
        return f'<path role="img" aria-label="{escape(plain(line.shown))}" d="{path}"/>'
    x, y = text.baseline
    anchor = "start" if text.align == "left" else "middle"
    place = f'x="{number(x)}" y="{number(drawing.height - y)}" text-anchor="{anchor}"'
    place += f' font-size="{number(text.size)}"' * (line.scale != 1)
    return f"<text {place}>{escape(plain(line.shown), quote=False)}</text>"
