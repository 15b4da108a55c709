"""What kind of output a file name asks for."""

import re
from pathlib import Path

from ..utils.errors import InputError

KINDS = {
    ".png": "still",
    ".mp4": "video",
    ".webm": "video",
    ".gif": "video",
    ".blend": "blend",
    ".glb": "model",
    ".html": "page",
    ".svg": "vector",
    ".pdf": "vector",
    ".tex": "vector",
}

#: What these mean for a story, and which of its kinds have slides.
STORY_KINDS = {
    ".srt": "subtitles",
    ".vtt": "subtitles",
    ".html": "deck",
    ".pptx": "powerpoint",
    ".pdf": "handout",
}
TALKS = ("deck", "powerpoint", "handout", "clips")

#: The kinds that are made from the run alone, with no scene.
WITHOUT_BLENDER = ("model", "page", "vector")

#: "frame-####.png". One "#" alone is an ordinary letter of a name.
_NUMBER = re.compile(r"##+(?=[^#]*$)")


def kind_of(path: Path) -> str:
    """One of the values of `KINDS`, or "sequence"."""
    suffix = path.suffix.lower()
    if suffix not in KINDS:
        raise InputError(
            f"{path}: the suffix picks the format, and must be one of {', '.join(KINDS)}"
        )
    return "sequence" if suffix == ".png" and is_numbered(path) else KINDS[suffix]


def is_numbered(path: Path) -> bool:
    """Whether the name has a place for a number."""
    return bool(_NUMBER.search(path.name))


def story_kind(path: Path) -> str:
    """What a story is to be written as: a kind of `kind_of`, "subtitles", or one of `TALKS`."""
    suffix = path.suffix.lower()
    if suffix == ".mp4" and is_numbered(path):
        return "clips"
    if suffix in STORY_KINDS:
        return STORY_KINDS[suffix]
    if KINDS.get(suffix) not in ("still", "video", "blend"):
        raise InputError(
            f"{path}: a story is written as .mp4, .webm, .gif, frame-####.png, .png, .srt, .vtt "
            "or .blend; or as a talk, in .html, .pptx, .pdf or clips/##.mp4"
        )
    return kind_of(path)


def needs_blender(path: Path) -> bool:
    """Whether this kind of output is rendered."""
    return kind_of(path) not in WITHOUT_BLENDER


def frame_path(pattern: Path, number: int) -> Path:
    """The file of one frame of a sequence."""
    return pattern.with_name(_NUMBER.sub(lambda run: str(number).zfill(len(run[0])), pattern.name))


def frame_number(pattern: Path, name: str) -> int:
    """The number of the sequence's frame that has this name, or 0."""
    before, after = _NUMBER.split(pattern.name)
    digits = name.removeprefix(before).removesuffix(after)
    if digits.isascii() and digits.isdecimal() and frame_path(pattern, int(digits)).name == name:
        return int(digits)
    return 0
