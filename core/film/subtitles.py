"""A story's lines as a file of subtitles: SubRip or WebVTT."""

import html
import re
from collections.abc import Iterable
from typing import NamedTuple

#: It has no width, and keeps a player from taking what follows for a tag. SubRip has no escapes.
_JOINER = "\u2060"


class Cue(NamedTuple):
    """Plain text from one second to another."""

    start: float
    end: float
    text: str


def subtitle_file(cues: Iterable[Cue], suffix: str) -> str:
    """The text of a .srt or a .vtt."""
    is_vtt = suffix == ".vtt"
    blocks = ["WEBVTT\n"] * is_vtt
    for number, (start, end, text) in enumerate(cues, 1):
        if is_vtt:
            text = html.escape(text, quote=False)
        else:
            text = re.sub(r"<(?=[/a-zA-Z])|\{|\\|--(?=>)", rf"\g<0>{_JOINER}", text)
        times = " --> ".join(_clock(each, "." if is_vtt else ",") for each in (start, end))
        rows = filter(None, map(str.strip, text.splitlines()))
        blocks.append("\n".join([str(number), times, *rows, ""]))
    return "\n".join(blocks)


def _clock(seconds: float, point: str) -> str:
    whole, thousandths = divmod(round(1000 * seconds), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{point}{thousandths:03}"
