"""Which settings have a say in which outputs, so that none is ignored in silence."""

from collections.abc import Collection
from pathlib import Path

from ..media.suffixes import kind_of
from ..page.opening import HONOURED
from ..picture.looks import LOOKS
from ..picture.text.typesetter import require_text
from ..settings import OPTIONS, Settings
from ..story.pacing import strip_event
from ..utils.errors import InputError, warn

_PACING = ("pace", "duration", "frames_per_step", "glide", "fps", "hold")


def kind_for(path: Path, settings: Settings) -> str:
    """As `kind_of`, but a PNG of a drawing counts as a vector figure."""
    kind = kind_of(path)
    return "vector" if kind == "still" and settings.drawing else kind


def refuse_conflicts(path: Path, settings: Settings, several_runs: bool = False) -> None:
    """Refuse settings that this kind of output cannot honour."""
    require_text(settings)
    if several_runs and kind_of(path) in ("blend", "model"):
        raise InputError("runs stand side by side in stills and videos; in Blender, Freeze a Copy")
    if several_runs and kind_of(path) == "page":
        raise InputError("a page plays one run; runs stand side by side in stills and videos")
    if several_runs and (settings.filmstrip or settings.frame):
        raise InputError("runs side by side show one step; give no filmstrip and no frame")
    if kind_of(path) not in ("still", "vector"):
        if settings.filmstrip:
            raise InputError("a filmstrip is a still: write it as .png, .svg, .pdf or .tex")
        require_even(path, settings.pixels)


def require_even(path: Path, size: tuple[int, int]) -> None:
    """Refuse a size that a video codec cannot take."""
    if path.suffix.lower() in (".mp4", ".webm") and any(side % 2 for side in size):
        raise InputError("a video needs an even width and height")


def shows_one_step(path: Path, settings: Settings) -> bool:
    """A page of the "first" step has a shape alone; one of step 0 has the run too."""
    kind = kind_of(path)
    return kind in ("still", "vector") or (kind == "page" and settings.step == "first")


def shows_input_only(settings: Settings) -> bool:
    """Whether a still with these settings needs no run."""
    asks_for_run = settings.filmstrip or settings.marks or settings.highlight or settings.caption
    asks_for_run = asks_for_run or settings.explain or settings.progress
    return settings.step in ("first", "0") and not (asks_for_run or settings.frame)


def warn_of_ignored(
    path: Path, settings: Settings, given: Collection[str], others: dict[str, str]
) -> None:
    """`others` are further options without effect, each with the reason."""
    for name, reason in (others | ignored(path, settings)).items():
        if name in given:
            warn(f"{name.replace('_', '-')} has no effect: {reason}")


def ignored(path: Path, settings: Settings) -> dict[str, str]:
    """The settings that do not bear on this output, each with the reason."""
    kind = kind_for(path, settings)
    suffix = path.suffix.lower()
    reasons: dict[str, str] = {}

    def note(reason: str, *names: str) -> None:
        reasons.update(dict.fromkeys(names, reason))

    if settings.camera == "top":
        note("the top camera looks straight down", "azimuth", "elevation")
    if settings.field and settings.colour != "type":
        note("the field gives the colours", "colour")
    if settings.data:
        note("the data give the colours", "colour", "field")
    else:
        note("it is for data", "data_column", "data_range", "colour_bar")
    if not settings.filmstrip:
        note("it is for a filmstrip", "columns")
    if kind in ("still", "vector"):
        _note_for_still(settings, reasons)
    elif kind == "page":
        _note_for_page(settings, reasons)
    else:
        note("it is for stills; from-step and to-step set an animation's range", "step", "frame")
        note("it is for stills", "crop")
    if suffix != ".png" or kind == "sequence":
        note("it is for a still as .png", "drawing")
    if settings.view == "flat":
        note(
            "the flat view looks straight down",
            "projection",
            "azimuth",
            "elevation",
            "explode",
            "depth",
        )
    if LOOKS[settings.look].lit and kind != "page":
        note("the studio look has shadows of its own", "depth")
    if kind != "vector":
        note("it is for .svg, .pdf and .tex", "width_mm")
    elif settings.view == "flat" or settings.filmstrip:
        note("this vector figure fills its width", "zoom")
        if suffix != ".png":
            note("this vector figure fills its width", "size")
    if kind != "blend":
        note("it is for a .blend", "clock", "geometry")
    if kind in ("vector", "model"):
        note(f"nothing is rendered for {suffix}", "samples", "tiles")
    if kind == "model":
        extras = [o.name for o in OPTIONS.values() if o.group in ("extras", "text")]
        extras = [name for name in extras if name not in ("highlight", "marks")]
        note("glTF holds tiles, wire tiles, the agent and the camera only", *extras, "transparent")
        note("glTF has no ground and no colour bar", "background", "colour_bar")
        note("glTF has solid tiles only", "view", "changes", "see_through", "depth")
    is_bare = LOOKS[settings.look].lit and not settings.background
    if suffix in (".mp4", ".gif"):
        note(f"{suffix} has no alpha; .webm and .png have", "transparent")
    elif is_bare and not settings.transparent and suffix not in (".webm", ".html"):
        note("the studio look has no ground colour", "transparent")
    return reasons


def _note_for_page(settings: Settings, reasons: dict[str, str]) -> None:
    others = [name for name in OPTIONS if name not in HONOURED]
    reasons |= dict.fromkeys(others, "a page does not show it")
    reasons |= dict.fromkeys(_PACING, "the reader of a page sets the pace")
    reasons |= dict.fromkeys(("from_step", "to_step"), "a page holds the whole run")
    reasons |= dict.fromkeys(("caption", "explain", "progress", "compass"), "a page always has it")
    reasons |= dict.fromkeys(("size", "crop"), "a page fills its window")
    if settings.camera not in ("auto", "top"):
        reasons["camera"] = "the reader of a page moves the camera"
    if LOOKS[settings.look].lit:
        reasons["look"] = "a page has the flat looks only, and opens in paper"


def _note_for_still(settings: Settings, reasons: dict[str, str]) -> None:
    if settings.filmstrip:
        reasons |= dict.fromkeys(("step", "frame"), "the filmstrip names the steps")
    elif settings.frame:
        return
    unused = list(_PACING)
    if not strip_event(settings):
        unused += ["from_step", "to_step"]
    if settings.camera in ("follow", "orbit"):
        unused.append("camera")
    reasons |= dict.fromkeys(unused, "it is for animations")
