import io
import tracemalloc

import numpy as np
import pytest
from PIL import Image, ImageSequence

from rhombot.core.media import gif

MARK = (226, 150, 12)


def shown(frames, palette):
    data = b"".join(gif.encode(frames, palette, 25, "c"))
    return [
        np.array(f.convert("RGB")) for f in ImageSequence.Iterator(Image.open(io.BytesIO(data)))
    ]


def busy_frames(count, fading):
    """Thousands of shades, all commoner than a mark of nine pixels in the second frame."""
    rng = np.random.default_rng(0)
    shades = rng.integers(0, 256, (5000, 3), dtype=np.uint8)
    for index in range(count):
        frame = shades[rng.integers(0, len(shades), (120, 160))]
        frame[:30] = 255
        if fading:
            frame[30:60] = (index % 256, 114, 178 - index // 4)
        if index == 1:
            frame[80:83, 80:83] = MARK
        yield frame


@pytest.mark.parametrize("fading", [False, True])
def test_a_small_mark_in_one_frame_keeps_its_colour(fading):
    palette = gif.palette_of(busy_frames(400, fading))
    second = shown(busy_frames(2, fading), palette)[1]
    assert len(palette) == 255
    assert tuple(second[81, 81]) == MARK and tuple(second[0, 0]) == (255, 255, 255)


def test_the_palette_needs_no_more_memory_for_more_frames():
    def peak(count):
        tracemalloc.start()
        gif.palette_of(busy_frames(count, False))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(200) < peak(5) + 2**20


@pytest.mark.parametrize("size", [(1, 1), (1, 9), (9, 1), (400, 600)])
@pytest.mark.parametrize("longest", [1, 6, 900])
def test_runs_of_any_length_decode_exactly_from_rgb_and_rgba(size, longest):
    rng = np.random.default_rng(longest)
    colours, area = rng.integers(0, 256, (7, 4), dtype=np.uint8), size[0] * size[1]
    lengths = rng.integers(1, longest + 1, 4 * area // longest + 9)
    indices = np.repeat(rng.integers(0, 7, len(lengths)), lengths)[:area]
    rgba = colours[indices].reshape(*size, 4)[::-1]
    for frame in (rgba, rgba[..., :3]):
        assert np.array_equal(shown([frame], gif.palette_of([frame]))[0], rgba[..., :3])
