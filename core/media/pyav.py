"""Video and sound by PyAV, where that is installed. It encodes frames while others are drawn."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..lattice import Array
from ..utils.errors import RhombotError
from .video import SECONDS_BETWEEN_KEYS

#: Set to 0, it leaves encoding to Blender.
SWITCH = "RHOMBOT_PYAV"
ADVICE = (
    "Blender is slow at encoding WebM; MP4 is quick, and so is WebM from the `rhombot` command "
    "with the `fast` extra"
)
_CODECS = {".mp4": ("libx264", "aac"), ".webm": ("libvpx-vp9", "libopus")}
_OPTIONS = {
    # Parts that are encoded apart must have one header, to be joined as they are.
    # Looking for cuts and fades costs a sixth of the time, and makes these files no smaller.
    ".mp4": {
        "crf": "20",
        "preset": "superfast",
        "x264-params": "stitchable=1:b-adapt=0:weightp=0:scenecut=0",
    },
    ".webm": {"crf": "16", "b": "0", "deadline": "realtime", "cpu-used": "6", "row-mt": "1"},
}
#: Code points of ITU-T H.273, and FFmpeg's for the limited range.
_BT709 = {"colorspace": 1, "color_primaries": 1, "color_trc": 13, "color_range": 1}


def is_available(suffix: str = ".webm") -> bool:
    """Whether PyAV is there and wanted, and has the codecs for such a file."""
    try:
        is_wanted = os.environ.get(SWITCH) != "0"
        return is_wanted and set(_CODECS[suffix]) <= import_module("av").codecs_available
    except ImportError:
        return False


@contextmanager
def _container(path: Path) -> Iterator[Any]:
    av = import_module("av")
    try:
        # An open file, since FFmpeg would take a name with a colon for an address.
        with open(path, "wb") as file, av.open(file, "w", path.suffix[1:]) as container:
            yield container
    except av.FFmpegError as error:
        raise RhombotError(f"PyAV failed: {error}; {SWITCH}=0 leaves it to Blender") from None


@contextmanager
def encoding(
    path: Path, size: tuple[int, int], fps: float, transparent: bool
) -> Iterator[Callable[[Array], None]]:
    """Gives a function that adds an RGBA image to the video. `video.finish` checks the result."""
    av = import_module("av")
    pixels = "yuva420p" if transparent else "yuv420p"
    with _container(path) as video:
        rate = Fraction(fps).limit_denominator(1001)
        stream = video.add_stream(_CODECS[path.suffix][0], rate, dict(_OPTIONS[path.suffix]))
        stream.width, stream.height = size
        stream.pix_fmt = pixels
        stream.gop_size = SECONDS_BETWEEN_KEYS * max(1, round(fps))
        stream.thread_type = "AUTO"
        matrix = "ITU709" if path.suffix == ".mp4" else None
        for name, value in _BT709.items() if matrix else ():
            setattr(stream.codec_context, name, value)
        converter = av.video.reformatter.VideoReformatter()
        latest: list[Any] = [None, None]
        count = 0

        def add(image: Array) -> None:
            nonlocal count
            if image is not latest[0]:
                frame = av.VideoFrame.from_numpy_buffer(np.ascontiguousarray(image), "rgba")
                options = {"format": pixels, "dst_colorspace": matrix, "interpolation": "AREA"}
                latest[:] = image, converter.reformat(frame, **options)
            latest[1].pts, latest[1].time_base = count, 1 / rate
            count += 1
            video.mux(stream.encode(latest[1]))

        yield add
        video.mux(stream.encode())


def encode(
    images: Iterable[Array], path: Path, size: tuple[int, int], fps: float, transparent: bool
) -> Iterator[None]:
    """Write RGBA images as a video, and yield after each."""
    with encoding(path, size, fps, transparent) as add:
        yield from map(add, images)


def encode_sound(wave: Path, path: Path) -> None:
    """A WAV file as the only track of an MP4 or a WebM."""
    av = import_module("av")
    with _container(path) as sound, open(wave, "rb") as file, av.open(file) as source:
        given = source.streams.audio[0]
        layout = "mono" if given.channels == 1 else "stereo"
        stream = sound.add_stream(_CODECS[path.suffix][1], given.rate, layout=layout)
        for frame in source.decode(given):
            sound.mux(stream.encode(frame))
        sound.mux(stream.encode())


def decode_sound(path: Path, rate: int) -> list[Array]:
    """Pieces of a file in any format, with a row for the left side and one for the right."""
    av = import_module("av")
    resampler = av.AudioResampler("fltp", "stereo", rate)
    try:
        with open(path, "rb") as file, av.open(file) as source:
            frames = [*source.decode(audio=0), None]
            return [each.to_ndarray() for frame in frames for each in resampler.resample(frame)]
    except (av.FFmpegError, IndexError):
        raise ValueError("it holds no sound") from None
