"""The steps of a run under way, column by column."""

from collections.abc import Sequence

import numpy as np

from ..lattice import Array

_WITH_STATE = np.dtype([("step", "u2"), ("state", "<u4")])


class Record:
    """The action and phase of each step, and its state if that is asked for."""

    def __init__(self, with_states: bool) -> None:
        self.actions = bytearray()
        self.phases = bytearray()
        #: Four bytes for the first state, and for the one after each step.
        self.states = bytearray(4) if with_states else None

    def __len__(self) -> int:
        return len(self.actions)

    def add_codes(self, codes: list[bytes]) -> None:
        """Steps as a `Table` encodes them."""
        data = b"".join(codes)
        width = 2 if self.states is None else _WITH_STATE.itemsize
        self.actions += data[0::width]
        self.phases += data[1::width]
        if self.states is not None:
            self.states += np.frombuffer(data, _WITH_STATE)["state"].tobytes()

    def add_columns(self, actions: Array, phases: Array, states: Array) -> None:
        self.actions += actions.data
        self.phases += phases.data
        if self.states is not None:
            self.states += states.data

    def keep(self, steps: int) -> None:
        """Forget all later ones."""
        del self.actions[steps:], self.phases[steps:]
        if self.states is not None:
            del self.states[4 * (steps + 1) :]

    def phases_in_order(self, known: Sequence[str]) -> tuple[Array, list[str]]:
        """Codes and names, numbered as this run met them: a trace must not tell of earlier runs."""
        used = sorted((c for c in range(len(known)) if c in self.phases), key=self.phases.find)
        renumber = bytearray(256)
        for number, code in enumerate(used):
            renumber[code] = number
        codes = np.frombuffer(self.phases.translate(renumber), dtype=np.uint8)
        return codes, [known[code] for code in used]
