"""What `import rhombot` offers: all of `rhombot.core`, and a function for each long command."""

import re
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from ...core import *  # noqa: F403
from ...core import InputError
from ...core.utils.files import protecting_inputs
from . import checking, rendering, searching, studying
from .story import Story as Story

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_FLAG = re.compile(r"(?<!\S)(?:--([a-z][a-z-]*)|-(n))\b(?: ([A-Z]\b|-?\d\S*))?")


def _as_keyword(flag: re.Match[str]) -> str:
    name = (flag[1] or flag[2]).replace("-", "_")
    return f"{name}={flag[3]}" if flag[3] else f"`{name}`"


def _for_python(call: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """As a command, but its errors name keywords where those name flags."""

    @wraps(call)
    def with_keywords(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        try:
            with protecting_inputs():
                return call(*arguments, **named)
        except InputError as error:
            raise InputError(_FLAG.sub(_as_keyword, str(error))) from None

    return with_keywords


render = _for_python(rendering.render)
verify = _for_python(checking.verify)
experiment = _for_python(studying.experiment)
search = _for_python(searching.search)
