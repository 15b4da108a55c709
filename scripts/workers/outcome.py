"""What a task in another process sends home: its result or its error, and its warnings."""

import pickle
import socket
import threading
import traceback
import warnings
from collections.abc import Callable
from typing import Any

from ...core.utils.errors import InputError, InputWarning, RhombotError, warn
from ...core.utils.version import VERSION

# A Dask worker runs tasks in several threads at once, which `catch_warnings` cannot serve.
_this_thread = threading.local()
_installing = threading.Lock()


class _Listener:
    """Stands in for `warnings.showwarning`, and keeps each task's warnings for that task."""

    def __init__(self, usual: Callable[..., None]) -> None:
        self._usual = usual

    def __call__(self, message: Any, category: type[Warning], *rest: Any, **named: Any) -> None:
        heard = getattr(_this_thread, "heard", None)
        if heard is not None and issubclass(category, InputWarning):
            heard.append(str(message))
        else:
            self._usual(message, category, *rest, **named)


def _listen() -> None:
    with _installing:
        if not isinstance(warnings.showwarning, _Listener):
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _Listener(warnings.showwarning)


def pack(function: Callable[[Any], Any], task: Any) -> bytes:
    return pickle.dumps((function, task))


def attempt(packed: bytes, version: str = VERSION) -> bytes:
    """In the worker: do what `pack` packed, for a parent of this version."""
    _listen()
    heard: list[str] = []
    _this_thread.heard = heard
    try:
        if version != VERSION:
            raise RhombotError(
                f"the worker on {socket.gethostname()} has Rhombot {VERSION}, not {version}; "
                "install the same on every worker"
            )
        function, task = pickle.loads(packed)
        return pickle.dumps((function(task), None, heard))
    except Exception as error:
        return pickle.dumps((None, _portable(error), heard))
    finally:
        _this_thread.heard = None


def _portable(error: Exception) -> Exception:
    """The error, or one that says the same if it would not survive pickling."""
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        kinds = (InputError, RhombotError)
        kind = next((kind for kind in kinds if isinstance(error, kind)), RuntimeError)
        copy = kind(str(error))
    if not isinstance(error, RhombotError):
        copy.add_note("In the worker:\n" + "".join(traceback.format_exception(error)))
    return copy


def unpack(outcome: bytes) -> Any:
    """In the parent: warn, and return or raise, as if the task had run here."""
    result, error, heard = pickle.loads(outcome)
    for text in heard:
        warn(text)
    if error is not None:
        raise error
    return result
