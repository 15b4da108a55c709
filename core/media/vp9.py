"""WebM by PyAV, where that is installed. Blender's VP9 encoder is many times slower."""

import os
from collections.abc import Iterable, Iterator
from fractions import Fraction
from importlib import import_module
from pathlib import Path

from ..ground.errors import RhombotError
from ..lattice import Array
from .video import SECONDS_BETWEEN_KEYS

#: Set to 0, it leaves WebM to Blender.
SWITCH = "RHOMBOT_PYAV"
ADVICE = (
    "Blender is slow at encoding WebM; MP4 is quick, and so is WebM from the `rhombot` command "
    "with the `fast` extra"
)
_CODEC = "libvpx-vp9"
_OPTIONS = {"crf": "16", "b": "0", "deadline": "realtime", "cpu-used": "6", "row-mt": "1"}


def is_available() -> bool:
    """Whether PyAV is there and wanted, and has the codec."""
    try:
        return os.environ.get(SWITCH) != "0" and _CODEC in import_module("av").codecs_available
    except ImportError:
        return False


def encode(
    images: Iterable[Array], path: Path, size: tuple[int, int], fps: float, transparent: bool
) -> Iterator[None]:
    """Write RGBA images as a video, and yield after each. `video.finish` tags its colours."""
    import av

    pixels = "yuva420p" if transparent else "yuv420p"
    rate = Fraction(fps).limit_denominator(1001)
    try:
        # An open file, since FFmpeg would take a name with a colon for an address.
        with open(path, "wb") as file, av.open(file, "w", "webm") as video:
            stream = video.add_stream(_CODEC, rate, dict(_OPTIONS))
            stream.width, stream.height = size
            stream.pix_fmt = pixels
            stream.gop_size = SECONDS_BETWEEN_KEYS * max(1, round(fps))
            for image in images:
                frame = av.VideoFrame.from_ndarray(image, "rgba")
                video.mux(stream.encode(frame.reformat(format=pixels, interpolation="AREA")))
                yield
            video.mux(stream.encode())
    except av.FFmpegError as error:
        raise RhombotError(f"PyAV failed: {error}; {SWITCH}=0 leaves it to Blender") from None
