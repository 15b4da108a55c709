"""Videos as FFmpeg writes them for Blender: untagged BT.601 up to 4.3, tagged BT.709 later."""

import json
import subprocess

import numpy as np
import pytest
from helpers import needs, run

from rhombot.core import RhombotError
from rhombot.core.media import webm
from rhombot.core.media.video import finish, publish
from rhombot.core.media.whole import is_whole

pytestmark = needs("ffmpeg", "ffprobe")

COLOURS = np.uint8([[230, 159, 0, 255], [0, 158, 115, 255], [0, 255, 0, 255], [40, 40, 40, 0]])
FRAMES = 5
KINDS = {
    "mp4": (".mp4", "-c:v libx264 -pix_fmt yuv420p"),
    "index first": (".mp4", "-c:v libx264 -pix_fmt yuv420p -movflags faststart"),
    "webm": (".webm", "-c:v libvpx-vp9 -pix_fmt yuv420p"),
    "transparent": (".webm", "-c:v libvpx-vp9 -pix_fmt yuva420p"),
}
BT709 = "-vf scale=out_color_matrix=bt709 -colorspace bt709 -color_primaries bt709 -color_trc bt709"


@pytest.fixture(params=KINDS)
def encode(request, tmp_path):
    suffix, codec = KINDS[request.param]

    def call(more="", frames=FRAMES):
        path = tmp_path / "video.part"
        image = np.broadcast_to(np.repeat(COLOURS, 16, axis=0), (frames, 16, 64, 4))
        words = f"ffmpeg -v error -y -f rawvideo -pix_fmt rgba -s 64x16 -i - {codec} {more}"
        command = [*words.split(), "-g", "2", "-crf", "10", "-f", suffix[1:], path]
        subprocess.run(command, input=image.tobytes(), check=True)
        return path, suffix

    return call


def decoded(path, *before):
    command = ["ffmpeg", "-v", "warning", *before, "-i", path, "-f", "rawvideo", "-pix_fmt", "rgba"]
    done = subprocess.run([*command, "-"], capture_output=True, check=True)
    assert not done.stderr
    return np.frombuffer(done.stdout, np.uint8).reshape(-1, 16, 64, 4)[:, 8, 8::16].astype(int)


def test_an_untagged_video_is_tagged_with_the_matrix_that_made_it(encode):
    path, suffix = encode()
    finish(path, suffix, FRAMES)
    once = path.read_bytes()
    finish(path, suffix, FRAMES)
    assert path.read_bytes() == once

    found = json.loads(run("ffprobe", "-show_streams", "-show_frames", "-of", "json", path))
    keys = ("color_space", "color_range", "color_primaries", "color_transfer")
    for part in (*found["streams"], *found["frames"]):
        assert [part[key] for key in keys] == ["smpte170m", "tv", "bt709", "iec61966-2-1"]
    colours = decoded(path)
    assert len(colours) == FRAMES
    assert np.abs(colours - COLOURS)[..., :3].max() <= 4
    assert len(decoded(path, "-ss", "0.12")) == 2


@pytest.mark.parametrize("encode", ["transparent"], indirect=True)
def test_transparency_survives(encode):
    path, suffix = encode()
    finish(path, suffix, FRAMES)
    assert np.abs(decoded(path, "-c:v", "libvpx-vp9") - COLOURS).max() <= 4


def test_a_tagged_video_is_left_alone(encode):
    path, suffix = encode(BT709)
    before = path.read_bytes()
    finish(path, suffix, FRAMES)
    assert path.read_bytes() == before


def test_the_frames_are_counted(encode):
    path, suffix = encode(frames=1)
    finish(path, suffix, 1)
    with pytest.raises(RhombotError, match="holds 1 frames, not 2"):
        finish(path, suffix, 2)


def test_a_video_cut_at_any_byte_is_refused(encode):
    path, suffix = encode()
    with open(path, "rb+") as file:
        for length in reversed(range(path.stat().st_size)):
            file.truncate(length)
            with pytest.raises(RhombotError, match="is the disk full"):
                finish(path, suffix, FRAMES)
    path.unlink()
    with pytest.raises(RhombotError, match="no video"):
        finish(path, suffix, FRAMES)


@pytest.mark.slow
def test_damage_anywhere_is_refused_or_harmless_but_never_a_traceback(encode):
    path, suffix = encode()
    whole = path.read_bytes()
    for start in range(0, len(whole), 3):
        for filler in (bytes(4), b"\xff" * 4):
            path.write_bytes(whole[:start] + filler + whole[start + 4 :])
            try:
                finish(path, suffix, FRAMES)
            except RhombotError as error:
                assert "\n" not in str(error)


@pytest.mark.parametrize("encode", ["mp4"], indirect=True)
def test_frames_beyond_the_data_are_refused(encode):
    path, suffix = encode()
    data = bytearray(path.read_bytes())
    offset = data.index(b"stco") + 12
    data[offset : offset + 4] = len(data).to_bytes(4)
    path.write_bytes(data)
    with pytest.raises(RhombotError, match="beyond the end"):
        finish(path, suffix, FRAMES)


@pytest.mark.parametrize("encode", ["webm"], indirect=True)
def test_a_webm_that_was_never_closed_is_refused(encode):
    path, suffix = encode("-live 1")
    with pytest.raises(RhombotError, match="not whole"):
        finish(path, suffix, FRAMES)


@pytest.mark.slow
@pytest.mark.each_blender
def test_a_published_video_has_its_index_first_and_its_tags_inside(encode, tmp_path):
    parts = []
    for number, frames in enumerate((FRAMES, 1, 3)):
        path, suffix = encode("-g 9", frames)
        finish(path, suffix, frames)
        parts.append(path.rename(tmp_path / f"{number}{suffix}"))
    whole = tmp_path / f"whole{suffix}"
    publish(parts, whole, "a comment", 25)
    data = whole.read_bytes()
    if suffix == ".mp4":
        assert data.index(b"moov") < data.index(b"mdat")
    else:
        assert webm.segment_of(data).end == len(data)
        assert data.rindex(webm.CUES.to_bytes(4)) < data.index(webm.CLUSTER.to_bytes(4))
    found = json.loads(run("ffprobe", "-show_format", "-show_frames", "-of", "json", whole))
    assert "a comment" in found["format"]["tags"].values()
    assert float(found["format"]["duration"]) == pytest.approx(9 / 25)
    assert [round(25 * float(frame["pts_time"]), 2) for frame in found["frames"]] == list(range(9))
    assert found["frames"][0]["color_space"] == "smpte170m"
    assert np.array_equal(decoded(whole), np.concatenate(list(map(decoded, parts))))
    assert len(decoded(whole, "-ss", "0.24")) == 3
    assert is_whole(whole)
    whole.write_bytes(data[:-1])
    assert not is_whole(whole)
