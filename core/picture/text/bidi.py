"""Right-to-left text: the order in which letters stand, and the joined forms of Arabic ones.

This is Unicode's bidirectional algorithm for one line, without embeddings or paired brackets.
"""

import unicodedata
from functools import cache
from itertools import groupby

_MIRRORED = dict(zip("()[]{}<>«»≤≥", ")(][}{><»«≥≤", strict=True))
_LAM, _TATWEEL = "\u0644", "\u0640"


def has_right_to_left(text: str) -> bool:
    """Whether any letter of it is written so."""
    return any(unicodedata.bidirectional(sign) in ("R", "AL") for sign in text)


def left_to_right(text: str) -> list[tuple[int, str]]:
    """The signs as they stand, each with its place in the text. A mark follows its letter."""
    if not has_right_to_left(text):
        return list(enumerate(text))
    clusters: list[list[tuple[int, str]]] = []
    for place, sign in enumerate(text):
        if clusters and unicodedata.bidirectional(sign) == "NSM":
            clusters[-1].append((place, sign))
        else:
            clusters.append([(place, sign)])
    letters = [cluster[0][1] for cluster in clusters]
    levels = _levels([unicodedata.bidirectional(letter) for letter in letters])
    for cluster, letter, level in zip(clusters, _joined(letters), levels, strict=True):
        cluster[0] = cluster[0][0], _MIRRORED.get(letter, letter) if level % 2 else letter

    order = list(range(len(clusters)))
    for level in range(max(levels), 0, -1):
        runs = groupby(order, lambda index, least=level: levels[index] >= least)  # type: ignore[misc]
        order = [i for is_turned, run in runs for i in list(run)[:: -1 if is_turned else 1]]
    return [each for index in order for each in clusters[index] if each[1]]


def _levels(classes: list[str]) -> list[int]:
    """Odd where the text runs from right to left."""
    base = "L" if next(c for c in classes if c in ("L", "R", "AL")) == "L" else "R"
    sides = _with_numbers(classes, base)
    strong = ["R" if side in ("EN", "AN") else side for side in sides]
    for index, side in enumerate(sides):
        if side not in ("L", "R", "EN", "AN"):
            before = next((s for s in strong[index::-1] if s in ("L", "R")), base)
            after = next((s for s in strong[index:] if s in ("L", "R")), base)
            sides[index] = before if before == after else base
    return [{"L": 0 if base == "L" else 2, "R": 1}.get(side, 2) for side in sides]


def _with_numbers(classes: list[str], base: str) -> list[str]:
    """A number takes in its separators and its units, and is Latin after a Latin letter."""
    sides = list(classes)
    latest = base
    preceding = []
    for index, side in enumerate(classes):
        latest = side if side in ("L", "R", "AL") else latest
        preceding.append(latest)
        sides[index] = {"AL": "R", "EN": "AN" if latest == "AL" else "EN"}.get(side, side)
    for index in range(1, len(sides) - 1):
        before, own, after = sides[index - 1 : index + 2]
        if before == after and (own, before) in (("ES", "EN"), ("CS", "EN"), ("CS", "AN")):
            sides[index] = before
    for index in (*range(len(sides)), *reversed(range(len(sides)))):
        if sides[index] == "ET" and "EN" in sides[max(index - 1, 0) : index + 2]:
            sides[index] = "EN"
    return ["L" if pair == ("EN", "L") else pair[0] for pair in zip(sides, preceding, strict=True)]


@cache
def _forms() -> dict[tuple[str, str], str]:
    """Unicode's presentation forms, by their position in a word and the letters that they show."""
    forms = {}
    for code in (*range(0xFB50, 0xFC00), *range(0xFE80, 0xFEFD)):
        position, *codes = unicodedata.decomposition(chr(code)).split() or [""]
        forms[position.strip("<>"), "".join(chr(int(each, 16)) for each in codes)] = chr(code)
    return forms


def _joined(letters: list[str]) -> list[str]:
    """Each Arabic letter in the form that its neighbours call for. A ligature leaves a gap."""
    forms = _forms()
    links = [
        (left == _TATWEEL or ("initial", left) in forms)
        and (right == _TATWEEL or ("final", right) in forms)
        for left, right in zip(["", *letters], [*letters, ""], strict=True)
    ]
    shown: list[str] = []
    for index, letter in enumerate(letters):
        position = ("isolated", "initial", "final", "medial")[2 * links[index] + links[index + 1]]
        if index and letters[index - 1] == _LAM and ("final", _LAM + letter) in forms:
            shown[-1:] = [forms["final" if links[index - 1] else "isolated", _LAM + letter], ""]
        else:
            shown.append(forms.get((position, letter), letter))
    return shown
