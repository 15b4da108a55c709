"""Image sequences and videos. Both are made frame by frame on disk, so both can be resumed."""

import os
import shutil
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from ..lattice import Array
from ..media import gif, png, pyav, video
from ..media.metadata import read_recipe, stamp
from ..media.suffixes import frame_number, frame_path, kind_of
from ..media.whole import is_whole
from ..utils.errors import InputError, RhombotError
from ..utils.files import (
    atomic,
    hidden,
    make_folder,
    raise_if_no_room,
    replace_patiently,
    write_file,
)
from ..utils.slices import retold
from .options import require_even
from .request import Earlier, Film, Progress, Recipe


def write_animation(film: Film, path: Path, recipe: Recipe, earlier: Earlier) -> Progress:
    """Write a video, or numbered images if the name has a run of "#"."""
    recipe = recipe | {"drawn_by": film.drawn_by}
    if kind_of(path) == "sequence":
        return _write_sequence(film, path, recipe, earlier)
    return _write_video(film, path, recipe, earlier)


def sequence_recipe(recipe: Recipe, pattern: Path, length: int) -> Recipe:
    """The recipe that each image of a sequence carries."""
    return recipe | {"frames": length, "sequence": pattern.name}


def _numbered(pattern: Path, length: int) -> list[Path]:
    return [frame_path(pattern, number) for number in range(1, length + 1)]


def _missing(files: list[Path], recipe: Recipe, earlier: Earlier) -> list[int]:
    return [
        index
        for index, file in enumerate(files)
        if earlier != "resume" or read_recipe(file) != recipe or not is_whole(file)
    ]


def _images(
    film: Film, indices: list[int], recipe: Recipe, alpha: bool, level: int
) -> Iterator[tuple[int, bytes]]:
    comment = stamp(recipe)

    def encoded(image: Array) -> bytes:
        return png.encode(image if alpha else png.flatten(image, film.ground), comment, level)

    shown = None
    waiting: deque[tuple[int, Callable[[], bytes]]] = deque()
    with ThreadPoolExecutor(1) as helper:  # Its thread starts with its first task.
        for index in indices:
            image = film.frame(index)
            if image is not shown:
                shown = image
                task = partial(encoded, image)
                data = helper.submit(task).result if film.may_overlap else cache(task)
            waiting.append((index, data))
            while len(waiting) > 2 * film.may_overlap or (waiting and index == indices[-1]):
                first, result = waiting.popleft()
                yield first, result()


def _write_sequence(film: Film, pattern: Path, recipe: Recipe, earlier: Earlier) -> Progress:
    files = _numbered(pattern, film.length)
    recipe = sequence_recipe(recipe, pattern, film.length)
    missing = _missing(files, recipe, earlier)
    refuse_strangers(files[index] for index in missing if earlier != "force")
    done = film.length - len(missing)
    yield done, film.length
    for index, data in _images(film, missing, recipe, alpha=True, level=4):
        write_file(files[index], data)
        done += 1
        yield done, film.length
    remove_later_frames(pattern, film.length)


def refuse_strangers(files: Iterable[Path]) -> None:
    """A number in a pattern must not cost the user a file that happens to have it."""
    for file in files:
        if is_whole(file) and "frames" not in (read_recipe(file) or {}):
            raise InputError(
                f"{file} is in the way, and is no frame that Rhombot made; "
                "move it, or choose another name"
            )


def remove_later_frames(pattern: Path, length: int) -> None:
    """Frames left by a longer run of the same name would pass for this one's."""
    for name in os.listdir(pattern.parent):
        number = frame_number(pattern, name)
        if number > length:
            recipe = read_recipe(pattern.with_name(name)) or {}
            count = recipe.get("frames")
            is_frame = isinstance(count, int) and number <= count
            if is_frame and recipe.get("sequence", pattern.name) == pattern.name:
                pattern.with_name(name).unlink()


def _write_video(film: Film, path: Path, recipe: Recipe, earlier: Earlier) -> Progress:
    require_even(path, film.size)
    folder = hidden(path, "frames")
    suffix = path.suffix.lower()
    film = film._replace(transparent=film.transparent and suffix == ".webm")
    files = _numbered(folder / "######.png", film.length)
    missing = _missing(files, recipe, earlier)
    make_folder(folder)
    try:
        done = film.length - len(missing)
        yield done, film.length
        if suffix != ".gif" and pyav.is_available(suffix):
            yield from _stream(film, files, missing, path, recipe, keeps=earlier != "remake")
        else:
            for index, data in _images(film, missing, recipe, film.transparent, png.QUICKEST):
                _keep(files[index], data)
                done += 1
                yield done, film.length
            yield from (_encode_gif if suffix == ".gif" else _encode_video)(
                film, files, path, recipe
            )
    except BaseException:
        if earlier == "remake" or not files[0].exists():
            shutil.rmtree(folder, ignore_errors=True)
        raise
    shutil.rmtree(folder, ignore_errors=True)


def _keep(file: Path, data: bytes) -> None:
    """A frame cut short is found by its checksum, so it need not wait for the disk."""
    draft = file.with_name("frame.part")
    draft.write_bytes(data)
    replace_patiently(draft, file)


def _stream(
    film: Film, files: list[Path], missing: list[int], path: Path, recipe: Recipe, keeps: bool
) -> Progress:
    """Encode each frame as it comes. If it `keeps` them too, an interrupted run can go on."""
    made = files[0].with_name("video" + path.suffix.lower())
    comment = stamp(recipe)
    wanted = set(missing)
    done = film.length - len(missing)
    latest: list[Any] = [None, None, b""]
    failures: list[Exception] = []

    def add(image: Array) -> None:
        """Where there is room for the frames but not for the video, the frames are finished."""
        try:
            if not failures:
                encode(image)
        except (OSError, RhombotError) as failure:
            if not keeps:
                raise
            failures.append(failure)

    def take(index: int, image: Array | None) -> None:
        if image is None:
            add(png.decode(files[index].read_bytes()))
            return
        if image is not latest[0]:
            flat = image if film.transparent else png.flatten(image, film.ground)
            latest[:] = image, flat, png.encode(flat, comment, png.QUICKEST) if keeps else b""
        if keeps:
            _keep(files[index], latest[2])
        add(latest[1])

    with (
        _publishing(film, made, path, recipe),
        pyav.encoding(made, film.size, film.fps, film.transparent) as encode,
        ThreadPoolExecutor(1) as helper,
    ):
        waiting: deque[Future[None]] = deque()
        for index in range(film.length):
            image = film.frame(index) if index in wanted else None
            waiting.append(helper.submit(take, index, image))
            while len(waiting) > 3 * film.may_overlap * (index < film.length - 1):
                waiting.popleft().result()
            done += index in wanted
            yield done, film.length
        if failures:
            raise failures[0]


def _distinct(files: list[Path]) -> Iterator[Array]:
    before = b""
    for file in files:
        data = file.read_bytes()
        if data != before:
            yield png.decode(data)
        before = data


def _encode_gif(film: Film, files: list[Path], path: Path, recipe: Recipe) -> Progress:
    palette = gif.palette_of(_distinct(files))
    images = (png.decode(file.read_bytes()) for file in files)
    with atomic(path) as draft, open(draft, "wb") as target:
        for piece in gif.encode(images, palette, round(film.fps), stamp(recipe)):
            target.write(piece)
            yield film.length, film.length


def _encode_video(film: Film, files: list[Path], path: Path, recipe: Recipe) -> Progress:
    made = files[0].with_name("video" + path.suffix.lower())
    with _publishing(film, made, path, recipe):
        if slices := film.encode(film, files, made):
            yield from retold(slices, lambda _: (film.length, film.length))


@contextmanager
def _publishing(film: Film, made: Path, path: Path, recipe: Recipe) -> Iterator[None]:
    """Once the block has made the video, check it and put it in its place."""
    try:
        try:
            yield
            video.finish(made, made.suffix, film.length)
        except InputError:
            raise
        except RhombotError as error:
            raise_if_no_room(made)
            raise RhombotError(f"{path}: {error}") from None
        video.publish([made], path, stamp(recipe), film.fps)
    finally:
        made.unlink(missing_ok=True)


def is_finished(path: Path, recipe: Recipe) -> bool:
    """Whether the output is there, whole, and made by this recipe in either way."""

    def matches(file: Path, wanted: Recipe) -> bool:
        found = read_recipe(file) or {}
        found.pop("drawn_by", None)
        return found == wanted and is_whole(file)

    if kind_of(path) != "sequence":
        return matches(path, recipe)
    length = (read_recipe(frame_path(path, 1)) or {}).get("frames")
    if not isinstance(length, int) or length < 1:
        return False
    wanted = sequence_recipe(recipe, path, length)
    return all(matches(frame_path(path, number + 1), wanted) for number in range(length))
