"""Every render option, defined once. Flags, job-file keys and panel properties derive from it."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from typing import Any, NamedTuple, cast

from .trace.annotations import KINDS, Annotation, parse
from .trace.step_names import EXAMPLES, parse_step_name
from .utils.colours import parse_colour
from .utils.errors import InputError, brief, unknown


class Automatic(float):
    """A default that Rhombot may depart from, unlike the same number given by the user."""


class AutomaticText(str):
    """As `Automatic`."""


_AUTOMATIC = (Automatic, AutomaticText)
#: The settings that name a file.
FILES = ("font", "data")
#: How `data` starts if it names a function of a Python call in place of a file.
LIVE = "python:"


class Option(NamedTuple):
    """A field of `Settings`, with all that a flag or a panel needs to know of it."""

    name: str
    kind: type
    default: Any
    help: str
    #: "timing", "still", "look", "extras", "text", "camera", "output" or "vector".
    group: str
    choices: Mapping[str, str]
    bounds: tuple[float, float]


def _option(
    default: Any, group: str, help: str, low: float = 0, high: float = 0, **choices: str
) -> Any:
    about = {"group": group, "help": help, "choices": choices, "bounds": (low, high)}
    return field(default=default, metadata=about)


@dataclass(frozen=True, repr=False)
class Settings:
    """The settings of a picture or a video, as one object. Each is a keyword and an attribute.

    They have the names of the flags of `rhombot render`, with `_` for `-`.

    Raises:
        InputError: For a value that is out of range or of the wrong kind.

    Example:
        >>> rhombot.Settings(look="talk", size="640x360").pixels
        (640, 360)
    """

    pace: str = _option(
        "auto",
        "timing",
        "How steps are spread over the frames",
        auto="Slow enough to follow at first, then faster",
        step="Every step takes the same time",
        shift="Every tile shift takes the same time",
    )
    duration: float = _option(
        0.0, "timing", "Length in seconds, holds included; 0 chooses one", 0, 1e6
    )
    frames_per_step: float = _option(
        0.0, "timing", "Frames for each step (or shift), in place of a duration; 0 is off", 0, 1e4
    )
    glide: str = _option(
        "auto",
        "timing",
        "Whether frames show the agent between nodes while steps are slow",
        auto="Glide, unless the duration given has fewer frames than there are steps",
        on="Glide wherever a step lasts a frame or more",
        off="Every frame shows a whole step",
    )
    fps: int = _option(30, "timing", "Frames a second", 1, 240)
    hold: float = _option(
        Automatic(1.0),
        "timing",
        "Seconds of rest on the first and the last step; if not given, less in a short video",
        0,
        3600,
    )
    from_step: str = _option(
        "first", "timing", "Where an animation starts: a step's number or name, first or last"
    )
    to_step: str = _option(
        "last", "timing", "Where an animation ends: a step's number or name, first or last"
    )
    step: str = _option(
        "last", "still", "The step that a still shows: a number, a name, first or last"
    )

    look: str = _option(
        "paper",
        "look",
        "Colours and shading",
        paper="Flat and outlined, on white",
        grey="Flat and outlined, for print without colour",
        talk="Flat, on a dark ground",
        studio="Lit, with a soft shadow on a transparent ground; slow",
    )
    colour: str = _option(
        AutomaticText("layer"),
        "look",
        "What a tile's colour tells; if not given, an algorithm may choose a field",
        layer="Its z-coordinate; lower is brighter",
        fragment="The fragment that it belongs to",
        tower="The tower that it belongs to",
        moves="How often it has been moved; more is darker",
        plain="Nothing",
        type="Its type",
    )
    transparent: bool = _option(False, "look", "No ground colour, in formats that have alpha")
    explode: float = _option(0.0, "look", "Extra distance between layers", 0, 20)
    cutaway: str = _option(
        "none",
        "look",
        "The half of the structure to leave out, or a selection",
        none="Show every tile",
        south="Leave out the southern half",
        west="Leave out the western half",
        north="Leave out the northern half",
        east="Leave out the eastern half",
    )

    caption: bool = _option(False, "extras", "Write the step and phase below the picture")
    highlight: bool = _option(False, "extras", "Colour the fragment that the agent works on")
    marks: bool = _option(False, "extras", "A cross on a shift's source, a wire tile at its target")
    trail: int = _option(0, "extras", "How many of the agent's last steps leave a trail", 0, 200)
    box: bool = _option(False, "extras", "Draw the bounding box")
    cylinder: bool = _option(False, "extras", "Draw the bounding cylinder")
    compass: bool = _option(False, "extras", "Draw a labelled compass")

    camera: str = _option(
        "auto",
        "camera",
        "How the camera moves",
        fixed="Stand still, with the whole run in frame",
        follow="Follow the structure as it sinks",
        agent="Follow the agent, with the whole structure in frame",
        orbit="Follow the structure and circle it once",
        top="Look straight down, north up",
        auto="Keep the frame filled, and end with a turn that shows the result from below",
    )
    projection: str = _option(
        "orthographic",
        "camera",
        "How space is projected",
        orthographic="Parallel lines stay parallel",
        perspective="Far tiles are smaller",
    )
    azimuth: float = _option(
        Automatic(230.0),
        "camera",
        "The camera's bearing from the shape, in degrees east of north; chosen if not given",
        -360,
        360,
    )
    elevation: float = _option(
        Automatic(17.0), "camera", "The camera's height, in degrees; chosen if not given", -90, 90
    )
    zoom: float = _option(1.0, "camera", "Magnification; above 1 the frame crops", 0.1, 100)

    size: str = _option(
        AutomaticText("1280x720"),
        "output",
        "Width and height in pixels; if not given, a filmstrip is as tall as it needs",
    )
    samples: int = _option(
        0, "output", "Samples a pixel; 0 takes the look's own, and more for a still", 0, 4096
    )
    tiles: str = _option(
        "auto",
        "output",
        "How the scene holds the tiles",
        auto="Objects up to 2,000 tiles, instances above",
        objects="One object for each tile",
        instances="One instanced point mesh",
    )
    width_mm: float = _option(140.0, "vector", "Width of a vector figure, in millimetres", 10, 2000)
    view: str = _option(
        AutomaticText("3d"),
        "camera",
        "How tiles are drawn; if not given, flat for a planar algorithm",
        0,
        0,
        **{"3d": "Solid tiles", "flat": "Hexagons from above, as in the paper"},
    )
    filmstrip: str = _option(
        "",
        "still",
        "Several panels in one still: steps parted by commas, shifts, projections or rounds",
    )
    columns: int = _option(0, "still", "Panels in a row of a filmstrip; 0 chooses", 0, 50)

    # Later settings stand last, so that those above keep their places as arguments.
    frame: int = _option(
        0,
        "still",
        "Take a still from this frame of the animation, or show a given step there; 0 is off",
        0,
        1_048_574,
    )
    crop: bool = _option(False, "still", "Cut a still down to what it shows")
    drawing: bool = _option(False, "vector", "Make a PNG of the vector figure, without Blender")
    paint: str = _option(
        "", "look", "Colours for selections, as in red: 3, 7-9, (0,1,-1); blue: fragment"
    )
    outline: str = _option("", "look", "Heavy outlines for selections, written as for paint")
    changes: str = _option(
        "auto",
        "look",
        "Light up a tile that was just placed, and leave an outline where one was lifted",
        auto="In animations",
        on="In stills too, for the latest shift or since the panel before",
        off="Never",
    )
    see_through: bool = _option(False, "look", "See through the tiles that hide the agent")
    explain: bool = _option(False, "extras", "A caption that explains the phase in a sentence")
    progress: bool = _option(False, "extras", "A bar that shows how much of the run is done")
    legend: bool = _option(False, "extras", "Say what the colours and marks mean")
    targets: str = _option(
        "auto",
        "look",
        "How target nodes are drawn",
        auto="A ghost if the run builds them in 3D or they are many, and else wires",
        ghost="One faint body, from the stage that builds it on",
        wire="A wire tile at each",
        off="Not at all",
    )
    depth: str = _option(
        "on",
        "look",
        "Whether a flat look shows depth",
        on="Shade hollows, and draw a heavy line where depth jumps",
        off="No shade, and all lines alike",
    )
    label: str = _option(
        "",
        "extras",
        "Texts that point at selections, as in v: (0,1,-1); F: fragment; r: agent",
    )
    arrow: str = _option(
        "", "extras", "Arrows through selections, as in red: source, target; 3, (0,1,-1), agent"
    )
    hide: str = _option("", "look", "A selection to leave out, as in layer 2 or not fragment")
    maths: bool = _option(False, "text", "Set what stands between dollar signs as a formula")
    font: str = _option("", "text", "A .ttf, .otf or .ttc file, for letters that DejaVu Sans lacks")
    background: str = _option("", "look", "The ground's colour, in place of the look's")
    data: str = _option(
        "",
        "look",
        "Colour by the numbers in a CSV file, whose rows have x, y, z or a tile's number",
    )
    data_column: str = _option("", "look", "Which column of the data, if there are several")
    data_range: str = _option(
        "", "look", "The two ends of the data's colour scale, as in 0,10; the run's if not given"
    )
    colour_bar: str = _option(
        "on", "look", "Whether the data's scale is shown", on="Beside the picture", off="Not at all"
    )
    titles: str = _option(
        "", "text", "For runs side by side or a filmstrip's panels, parted by ; or else by commas"
    )
    clock: str = _option(
        "frames",
        "scene",
        "What a scene's animation follows",
        frames="Blender's frames",
        step="The Step property of its root, which you can key",
    )
    geometry: str = _option(
        "shaded",
        "scene",
        "What a scene is made of",
        shaded="The look, with its shaders and modifiers",
        plain="Meshes and simple materials, which any exporter takes",
    )
    field: str = _option("", "look", "Colour by this field of the tiles' types, such as status")
    crowd: str = _option(
        "auto",
        "look",
        "Whether agents are drawn alike, without numbers, and as streams of dots in fast motion",
        auto="If there are more than 16",
        on="Always",
        off="Never",
    )

    def __post_init__(self) -> None:
        if isinstance(self.cutaway, str) and self.cutaway not in OPTIONS["cutaway"].choices:
            self._hide_cutaway()
        for option in OPTIONS.values():
            object.__setattr__(self, option.name, _checked(option, getattr(self, option.name)))
        for name in ("step", "from_step", "to_step"):
            value = getattr(self, name)
            if not (re.fullmatch(r"first|last|[0-9]{1,12}", value) or parse_step_name(value)):
                raise InputError(f"{name} must be {EXAMPLES}, not {brief(value)}")
        self.annotations()
        self.data_ends()
        if self.background:
            parse_colour(self.background)
        if self.duration and self.frames_per_step:
            raise InputError("give either a duration or frames per step, not both")
        if not all(16 <= side <= 16384 for side in self.pixels):
            raise InputError(f"each side of the size must be 16 to 16384 pixels, not {self.size}")

    def _hide_cutaway(self) -> None:
        """Any other cutaway than a half is a selection, and so another way to write `hide`."""
        sides = OPTIONS["cutaway"].choices
        if get_close_matches(self.cutaway.lower(), sides, cutoff=0.75) or not self.cutaway.strip():
            raise unknown("cutaway", self.cutaway, sides)
        object.__setattr__(self, "hide", "; ".join(filter(None, [self.hide, self.cutaway])))
        object.__setattr__(self, "cutaway", "none")

    def annotations(self) -> list[Annotation]:
        """The paint, outlines, hidden tiles, arrows and labels that they spell."""
        return [each for kind in KINDS for each in parse(kind, getattr(self, kind))]

    def files(self) -> list[str]:
        """Those that a picture with these settings reads."""
        names = (getattr(self, name) for name in FILES)
        return [name for name in names if name and not name.startswith(LIVE)]

    def with_files(self, located: Callable[[str], str]) -> "Settings":
        """With each file's name changed, as to one from the folder of a script."""
        own = {name: getattr(self, name) for name in FILES if getattr(self, name) in self.files()}
        changes: dict[str, Any] = {name: located(file) for name, file in own.items()}
        return replace(self, **changes)

    def data_ends(self) -> tuple[float, float] | None:
        """The numbers of `data_range`, if it is given."""
        if not self.data_range.strip():
            return None
        with suppress(ValueError):
            low, high = map(float, self.data_range.split(","))
            if -math.inf < low < high < math.inf:
                return low, high
        raise InputError(f"data-range is LOW,HIGH, as in 0,10, not {brief(self.data_range)}")

    def title_list(self) -> list[str]:
        """A comma within a formula parts nothing."""
        parting = r"(?<!\\);" if ";" in self.titles.replace("\\;", "") else ","
        if self.maths:
            parting += r"(?=(?:[^$]*\$[^$]*\$)*[^$]*$)"
        titles = [title.strip() for title in re.split(parting, self.titles)]
        return titles[:-1] if not titles[-1] else titles

    @property
    def colouring(self) -> str:
        """What a tile's colour tells: "data" or "type" for data or a field, and else `colour`."""
        return "data" if self.data else "type" if self.field else self.colour

    @property
    def has_colour_bar(self) -> bool:
        return bool(self.data) and self.colour_bar == "on"

    def without_key(self) -> "Settings":
        """For a part of a picture whose legend and colour bar stand elsewhere."""
        return replace(self, legend=False, colour_bar="off" if self.data else self.colour_bar)

    def for_whole_run(self) -> "Settings":
        """With the usual timing, and so the same for all clips of a run."""
        timing = (option for option in OPTIONS.values() if option.group == "timing")
        return replace(self, **{option.name: option.default for option in timing})

    def __repr__(self) -> str:
        return f"Settings({', '.join(f'{k}={v!r}' for k, v in self.given().items())})"

    @property
    def pixels(self) -> tuple[int, int]:
        """The width and the height of the picture."""
        match = re.fullmatch(r"\s*([0-9]{1,6})\s*[xX×]\s*([0-9]{1,6})\s*", self.size)
        if not match:
            raise InputError(f"size must be WIDTHxHEIGHT, as in 1280x720, not {brief(self.size)}")
        return int(match[1]), int(match[2])

    def is_automatic(self, name: str) -> bool:
        return isinstance(getattr(self, name), _AUTOMATIC)

    def given(self) -> dict[str, Any]:
        """The values that differ from the defaults, by name."""
        return {
            name: value
            for name, value in vars(self).items()
            if value != OPTIONS[name].default
            or (isinstance(OPTIONS[name].default, _AUTOMATIC) and not self.is_automatic(name))
        }

    def stored(self) -> dict[str, Any]:
        """For JSON: every value, and which of them were left to Rhombot."""
        return vars(self) | {"automatic": [name for name in OPTIONS if self.is_automatic(name)]}

    @classmethod
    def as_made(cls, stored: Mapping[str, Any]) -> "Settings":
        """Those that repeat a stored picture. Before version 0.3 none had depth."""
        return cls.from_stored(stored and {"depth": "off", **stored})

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Settings":
        if stored and "automatic" not in stored:
            # Version 0.1 took a hold of one second as not given, and showed no changes.
            stored = {"changes": "off", "automatic": ["hold"] * (stored.get("hold") == 1), **stored}
        automatic = stored.get("automatic", ())
        return cls(**{k: v for k, v in stored.items() if k in OPTIONS and k not in automatic})

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> "Settings":
        """From keys that a user wrote; an unknown one gets a suggestion."""
        for key in values:
            if key not in OPTIONS:
                raise unknown("setting", key, OPTIONS)
        return cls(**values)


OPTIONS = {
    f.name: Option(f.name, cast(type, f.type), f.default, **f.metadata) for f in fields(Settings)
}


def _checked(option: Option, value: Any) -> Any:
    name = option.name
    kind = option.kind
    low, high = option.bounds
    whole_number = hasattr(value, "__index__") and not isinstance(value, bool)
    if whole_number and (kind in (int, float) or name.endswith(("step", "filmstrip"))):
        value = kind(value)
    if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
        wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
        raise InputError(f"{name} must be {wanted[kind]}, not {brief(value)}")
    if option.choices and value not in option.choices:
        raise unknown(name, value, option.choices)
    if (
        isinstance(value, int | float)
        and low < high
        and (math.isnan(value) or not low <= value <= high)
    ):
        raise InputError(f"{name} must be between {low:g} and {high:g}, not {value}")
    return value
