"""What kind of output a file name asks for."""

import re
from pathlib import Path

from ..ground.errors import InputError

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
    return "sequence" if suffix == ".png" and _NUMBER.search(path.name) else KINDS[suffix]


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
