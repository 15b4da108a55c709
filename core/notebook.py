"""How shapes, drawings and runs show in a notebook."""

import base64
import html

from .drawing import Drawing, Panel, draw_step, figure, svg
from .page import page
from .settings import Settings
from .shapes.configuration import Configuration
from .trace.trace import Trace

#: Above this a drawing takes long to make and to show, and the player does not.
_MOST_DRAWN = 2000
_HEIGHT = 520
_WIDTH_MM = 110
_HEIGHT_MM = 85


def framed(document: str) -> str:
    """A page in a frame of its own, so that it shares nothing with the notebook or other pages."""
    return (
        f'<iframe srcdoc="{html.escape(document)}" sandbox="allow-scripts" allow="clipboard-write" '
        f'title="A run in Rhombot" '
        f'style="display: block; position: relative; width: 100%; height: {_HEIGHT}px; border: 0">'
        "</iframe>"
    )


def player(trace: Trace) -> str:
    """The web page of a run, in a frame."""
    return framed(page(trace, Settings(step="last" if trace.fault else "first"), embedded=True))


def trace_bundle(trace: Trace, **_: object) -> dict[str, str]:
    """The player over a picture, which shows where a notebook that is not trusted drops frames."""
    frame, name = player(trace), html.escape(repr(trace))
    if len(trace.start) > _MOST_DRAWN:
        return {"text/html": f"{frame}<p>{name}</p>"}
    drawn = panel_picture(draw_step(trace, "last"))
    source = f"data:image/svg+xml;base64,{base64.b64encode(drawn.encode()).decode()}"
    covered = f"display: block; margin-top: -{_HEIGHT}px; height: {_HEIGHT}px; max-width: 100%"
    return {
        "text/html": f'{frame}<img src="{source}" alt="{name}" style="{covered}">',
        "image/svg+xml": drawn,
    }


def picture(drawing: Drawing) -> str:
    """On white, since a notebook may be dark and the lines are."""
    return svg.write(drawing, "").replace("<svg ", '<svg style="background: white" ', 1)


def panel_picture(panel: Panel) -> str:
    """A panel as SVG, at a size that suits a cell."""
    return picture(figure([panel], width=_WIDTH_MM, max_height=_HEIGHT_MM))


def shape_bundle(shape: Configuration, **_: object) -> dict[str, str]:
    """A picture of a small shape and a player for a large one, by MIME type."""
    if not shape.tiles:
        return {}
    if len(shape) > _MOST_DRAWN:
        return trace_bundle(Trace(shape))
    is_flat = len({z for _, _, z in shape.tiles | shape.targets}) == 1
    panel = draw_step(Trace(shape), 0, Settings(view="flat" if is_flat else "3d"))
    return {"image/svg+xml": panel_picture(panel)}


def attach_displays() -> None:
    """Give the classes the methods that Jupyter looks for. They know nothing of pictures."""
    displays = (
        (Configuration, "_repr_mimebundle_", shape_bundle),
        (Trace, "_repr_html_", player),
        (Trace, "_repr_mimebundle_", trace_bundle),
        (Drawing, "_repr_svg_", picture),
        (Panel, "_repr_svg_", lambda panel: panel_picture(panel) if panel.items else None),
    )
    for owner, name, display in displays:
        setattr(owner, name, display)
