"""The last steps of making a video: check what FFmpeg wrote, tag its colours, and publish it.

Blender does not report a failed write. Its older versions convert with the BT.601 matrix and do
not say so, and players take an untagged video of 720 lines or more for BT.709.
"""

from collections.abc import Sequence
from pathlib import Path

from ..utils.errors import RhombotError
from ..utils.files import atomic, mapped
from . import mp4, mp4_writer, webm, webm_writer

#: Between two frames that a player can jump to.
SECONDS_BETWEEN_KEYS = 2
_CONTAINERS = {".mp4": mp4, ".webm": webm}

# Code points of ITU-T H.273, which both containers use.
_PRIMARIES_BT709 = 1
_TRANSFER_SRGB = 13
_MATRIX_BT601 = 6


def finish(path: Path, suffix: str, frames: int) -> None:
    """Raise `RhombotError` unless `path` is a whole video of `frames` frames; tag it if untagged.

    The file is changed in place, and a failure to write it is an `OSError`.
    """
    container = _CONTAINERS[suffix]
    if not path.exists() or not path.stat().st_size:
        raise RhombotError("Blender wrote no video; is the disk full, or does it lack FFmpeg?")

    with mapped(path) as data:
        try:
            found = container.count_frames(data)
            if found != frames:
                raise ValueError(f"it holds {found:,} frames, not {frames:,}")
            patches = container.colour_patches(
                data, _PRIMARIES_BT709, _TRANSFER_SRGB, _MATRIX_BT601
            )
        except ValueError as reason:
            raise RhombotError(f"the video is not whole: {reason}; is the disk full?") from None

    with open(path, "rb+") as target:
        for offset, content in patches:
            target.seek(offset)
            target.write(content)


def publish(
    parts: Sequence[Path], path: Path, comment: str, fps: float, sound: Path | None = None
) -> None:
    """Write finished videos as one, which has its index first and carries `comment`.

    `sound` is a file of the same kind, whose sound goes with it.
    """
    with atomic(path) as draft, open(draft, "wb") as target:
        if path.suffix.lower() == ".mp4":
            mp4_writer.write(parts, target, comment, sound)
        else:
            webm_writer.write(parts, target, comment, fps, sound)
