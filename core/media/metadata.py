"""How an output was made, as a stamp that every format carries somewhere in its bytes."""

import base64
import json
import re
from typing import Any

from ..settings import Settings
from ..utils.files import PathLike, mapped
from ..utils.plain_data import JsonObject
from ..utils.version import VERSION

# GIF cuts a comment into blocks, each led by the byte 255; base64 decoding passes over those.
_STAMP = re.compile(rb"rhombot-recipe-1:([A-Za-z0-9_=\xff-]+);")


def make_recipe(source: str, algorithm: str, settings: Settings, **more: Any) -> JsonObject:
    """The record of how an output is made. Of `more`, empty values are left out."""
    about = {
        "version": VERSION,
        "input": source,
        "algorithm": algorithm,
        "settings": settings.stored(),
    }
    return about | {key: value for key, value in more.items() if value}


def stamp(recipe: JsonObject) -> str:
    """Plain letters only, so that a file name in it cannot mean anything to TeX or XML."""
    text = json.dumps(recipe, sort_keys=True, separators=(",", ":"))
    return f"rhombot-recipe-1:{base64.urlsafe_b64encode(text.encode()).decode()};"


def read_recipe(path: PathLike) -> JsonObject | None:
    """The record in an output of any format, if it has one."""
    try:
        with mapped(path) as data:
            found = _STAMP.findall(data)
        recipe = json.loads(base64.urlsafe_b64decode(found[0])) if found else None
    except (OSError, ValueError, RecursionError):
        return None
    return recipe if isinstance(recipe, dict) else None
