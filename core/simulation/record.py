"""The steps of a run under way, column by column."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..lattice import Action, Array

_PLAIN = np.dtype([("action", "<u2"), ("phase", "u1")])
_WITH_STATE = np.dtype([*_PLAIN.descr, ("state", "<u4")])


def encoded(action: Action, phase: int, state: int | None) -> bytes:
    """A step as `Record.add_codes` takes it."""
    code = action.value.to_bytes(2, "little") + bytes([phase])
    return code if state is None else code + state.to_bytes(4, "little")


class Record:
    """The action and phase of each step, its agent if there are several, and perhaps its state."""

    def __init__(self, with_states: bool, code_type: type = np.uint8) -> None:
        self._code_type = code_type
        self.actions = bytearray()
        self.phases = bytearray()
        self.actors = bytearray()
        #: Four bytes for the first state, and for the one after each step.
        self.states = bytearray(4) if with_states else None
        #: Once it is closed nothing changes, so its columns are handed out without a copy.
        self.is_closed = False

    def __len__(self) -> int:
        return len(self.phases)

    def column(self, data: bytearray, kind: Any, since: int = 0) -> Array:
        """One of its columns, after so many steps."""
        first = since * np.dtype(kind).itemsize
        return np.frombuffer(data if self.is_closed and not since else data[first:], kind)

    def codes(self, since: int = 0) -> Array:
        return self.column(self.actions, self._code_type, since)

    def agents(self, since: int = 0) -> Array:
        return self.column(self.actors, np.uint16, since)

    def add_codes(self, codes: list[bytes]) -> None:
        steps = np.frombuffer(b"".join(codes), _PLAIN if self.states is None else _WITH_STATE)
        self.add_columns(*(steps[name] for name in steps.dtype.names or ()))

    def add_columns(self, actions: Array, phases: Array, states: Array | None = None) -> None:
        self.actions += actions.astype(self._code_type).data
        self.phases += np.ascontiguousarray(phases).data
        if self.states is not None:
            self.states += np.ascontiguousarray(states).data

    def keep(self, steps: int) -> None:
        """Forget all later ones."""
        del self.actions[steps * np.dtype(self._code_type).itemsize :]
        del self.phases[steps:], self.actors[2 * steps :]
        if self.states is not None:
            del self.states[4 * (steps + 1) :]

    def phases_in_order(self, known: Sequence[str]) -> tuple[Array, list[str]]:
        """Codes and names, numbered as this run met them: a trace must not tell of earlier runs."""
        used = sorted((c for c in range(len(known)) if c in self.phases), key=self.phases.find)
        numbers = bytes(range(len(used)))
        names = [known[code] for code in used]
        if bytes(used) == numbers:
            return self.column(self.phases, np.uint8), names
        renumber = bytes.maketrans(bytes(used), numbers)
        return np.frombuffer(self.phases.translate(renumber), dtype=np.uint8), names
