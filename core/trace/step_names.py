"""Steps by name, as in "third projection", "first case 4" and "end of icicle"."""

import re
from typing import NamedTuple

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
EXAMPLES = 'a number, first, last, or a name such as "third projection" or "end of icicle"'
#: The page reads it too. Its groups are the count, a word for that, and what is counted.
PATTERN = (
    rf"(?:the )?(?:([1-9][0-9]{{0,11}})(?:st|nd|rd|th)|({'|'.join(ORDINALS)}|last|end of)) (.+)"
)


class StepName(NamedTuple):
    """One of the steps that `what` names."""

    #: From 0; -1 for the last.
    place: int
    #: In small letters. A stage is "end of" and its name.
    what: str


def parse_step_name(text: str) -> StepName | None:
    """None if it is no name."""
    match = re.fullmatch(PATTERN, " ".join(text.lower().split()))
    if not match:
        return None
    number, word, what = match.groups()
    if word == "end of":
        return StepName(0, f"end of {what}")
    if word == "last":
        return StepName(-1, what)
    return StepName(int(number) - 1 if number else ORDINALS.index(word), what)
