"""The pixels of a part: its panes drawn and blended, and its stickers laid on them."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, ExitStack
from functools import cache
from typing import Any

import numpy as np

from ..lattice import Array
from ..media import png
from ..picture.looks import LOOKS
from ..story.timeline import Timeline
from ..trace import attachments
from .parts import Pane, Part, Sticker
from .reel import Reel
from .shots import Variant, timeline_of, variants_of

#: Opens a timeline for drawing. What it gives has `frame(row)` and `ground`.
Shoot = Callable[[Timeline], AbstractContextManager[Any]]


class Compositor(ExitStack):
    """Use it in a `with` block. `frame` gives the very same array for a frame like the last."""

    def __init__(self, part: Part, reel: Reel, shoot: Shoot) -> None:
        super().__init__()
        self._part = part
        self._reel = reel
        self._shoot = shoot
        self._panes = [self.enter_context(_PaneFrames(pane, reel, shoot)) for pane in part.panes]
        self._image = cache(reel.image)
        self.is_slow = any(LOOKS[each["look"]].lit for pane in part.panes for each in pane.settings)
        self._earlier: Array | None = None
        self._last: tuple[list[Array], object, Array] | None = None

    def frame(self, index: int) -> Array:
        part = self._part
        images = [pane.frame(index) for pane in self._panes]
        fading = part.fading[index] if part.earlier else 0
        widths = [pane.widths[index] for pane in part.panes]
        stickers = [_state(each, index) for each in (*part.stickers, *part.subtitles)]
        state = part.ground[index], fading, widths, stickers
        if self._last and self._last[1] == state and _are_same(self._last[0], images):
            return self._last[2]

        image = _side_by_side(images, widths, part.size, part.ground[index])
        image = self._with_stickers(image, part.stickers, index)
        if fading:
            image = blended([(image, 1 - fading), (self._earlier_frame(), fading)])
        image = self._with_stickers(image, part.subtitles, index)
        self._last = images, state, image
        return image

    def _earlier_frame(self) -> Array:
        if self._earlier is None:
            assert self._part.earlier
            with Compositor(self._part.earlier, self._reel, self._shoot) as earlier:
                self._earlier = earlier.frame(self._part.earlier.length - 1)
        return self._earlier

    def _with_stickers(self, image: Array, stickers: list[Sticker], index: int) -> Array:
        shown = [each for each in stickers if each.opacity[index]]
        image = image.copy() if shown else image
        for each in shown:
            corner, opacity, columns = _state(each, index)
            own = self._image(each.image)[:, : None if columns is None else int(columns)]
            lay_over(image, own, corner, opacity)
        return image


def _state(sticker: Sticker, index: int) -> tuple[Any, float, float | None]:
    columns = sticker.columns[index] if sticker.columns else None
    return sticker.corners[index], sticker.opacity[index], columns


def _are_same(images: Iterable[Array], others: Iterable[Array]) -> bool:
    return list(map(id, images)) == list(map(id, others))


class _PaneFrames(ExitStack):
    """A variant is open from its first frame to its last, and drawn only if it may have changed."""

    def __init__(self, pane: Pane, reel: Reel, shoot: Shoot) -> None:
        super().__init__()
        self._pane = pane
        self._shoot = shoot
        self._trace = attachments.restore(reel.run(pane.run), pane.attachments, replacing=True)
        self._variants = [variants_of(pane, frame) for frame in range(len(pane.steps))]
        self._ends = {variant: f for f, own in enumerate(self._variants) for variant, _ in own}
        self._open: dict[Variant, tuple[ExitStack, Any]] = {}
        self._drawn: dict[Variant, tuple[object, Array]] = {}
        self._last: tuple[list[Array], list[float], Array] | None = None
        self.callback(self._close_until, len(pane.steps))

        # Tiles light up and turn see-through for up to a second around a step.
        fps = pane.settings[0]["fps"]
        moves = np.flatnonzero(np.diff(pane.steps)) + 0.5
        frames = np.arange(len(pane.steps))
        self._is_calm = moves.searchsorted(frames - fps) == moves.searchsorted(frames + fps / 2)

    def frame(self, index: int) -> Array:
        self._close_until(index)
        images = [self._variant(variant, index) for variant, _ in self._variants[index]]
        weights = [weight for _, weight in self._variants[index]]
        if not (self._last and self._last[1] == weights and _are_same(self._last[0], images)):
            self._last = images, weights, blended(list(zip(images, weights, strict=True)))
        return self._last[2]

    def _close_until(self, index: int) -> None:
        for variant in [each for each in self._open if self._ends[each] < index]:
            self._open.pop(variant)[0].close()
            self._drawn.pop(variant, None)

    def _variant(self, variant: Variant, index: int) -> Array:
        pane = self._pane
        view = [
            pane.camera[name][index]
            for name in ("azimuth", "elevation", "target", "half_height", "distance")
        ]
        spots = [each.spots[index] for each in pane.overlays if each.spots]
        state = (pane.steps[index], view, spots) if self._is_calm[index] else index
        if variant not in self._drawn or self._drawn[variant][0] != state:
            film = self._film(variant)
            image = film.frame(len(pane.steps) - 1 - index if pane.is_reversed else index)
            if film.drawn_by != "opengl" and not pane.settings[0]["transparent"]:
                image = png.flatten(image, film.ground)
            self._drawn[variant] = state, image
        return self._drawn[variant][1]

    def _film(self, variant: Variant) -> Any:
        if variant not in self._open:
            timeline = timeline_of(self._pane, self._trace, variant)
            stack = ExitStack()
            self._open[variant] = stack, stack.enter_context(self._shoot(timeline))
        return self._open[variant][1]


def _side_by_side(
    images: list[Array], widths: list[float], size: tuple[int, int], ground: Any
) -> Array:
    if widths == [size[0]]:
        return images[0]
    colour = np.rint(255 * np.multiply(ground, ground[3])).astype(np.uint8).view(np.uint32)
    whole = np.full((size[1], size[0], 1), colour).view(np.uint8)
    for index, (image, width) in enumerate(zip(images, map(int, widths), strict=True)):
        part = whole[:, index * width : (index + 1) * width]
        part[:] = image[:, : part.shape[1]]
    return whole


def blended(images: list[tuple[Array, float]]) -> Array:
    """With weights that sum to 1."""
    if len(images) == 1:
        return images[0][0]
    if all(png.is_opaque(image) for image, _ in images):
        weights = np.diff(np.rint(256 * np.cumsum([0, *(weight for _, weight in images)])))
        total = np.full(images[0][0].shape, 128, np.uint16)
        for (image, _), weight in zip(images, weights, strict=True):
            total += np.multiply(image, np.uint16(weight), dtype=np.uint16)
        return (total >> 8).astype(np.uint8)
    alphas = [np.float32(weight) * image[..., 3:] for image, weight in images]
    colour = sum(alpha * image[..., :3] for alpha, (image, _) in zip(alphas, images, strict=True))
    alpha = np.sum(alphas, axis=0)
    return np.rint(np.dstack([colour / np.maximum(alpha, 1e-3), alpha])).astype(np.uint8)


def lay_over(image: Array, sticker: Array, corner: Iterable[float], opacity: float = 1.0) -> None:
    """Change an image by another on top of it, as far as they overlap."""
    left, top = map(int, corner)
    under = image[
        max(top, 0) : max(top + len(sticker), 0), max(left, 0) : max(left + sticker.shape[1], 0)
    ]
    over = sticker[max(-top, 0) :, max(-left, 0) :][: len(under), : under.shape[1]]
    inked = np.nonzero(over[..., 3])
    ink, ground = over[inked].astype(np.float32), under[inked].astype(np.float32)
    own = ink[:, 3:] * np.float32(opacity / 255)
    rest = ground[:, 3:] / 255 * (1 - own)
    colour = (own * ink[:, :3] + rest * ground[:, :3]) / np.maximum(own + rest, 1e-6)
    under[inked] = np.rint(np.hstack([colour, 255 * (own + rest)]))
