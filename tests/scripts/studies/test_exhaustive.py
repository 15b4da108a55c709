"""An exhaustive check that is interrupted goes on."""

from pathlib import Path

import pytest

from rhombot.scripts.studies import exhaustive

WORDS = ["verify", "--algorithm", "flat-line", "--exhaustive", 7, "--jobs", 1]
FILE = Path("verify-flat-line.progress")


@pytest.fixture
def shares(monkeypatch):
    """The shares that were checked. Ctrl+C comes in the tenth."""
    checked, usual = [], exhaustive.check_share
    pytest.importorskip("numba")
    monkeypatch.setenv("RHOMBOT_ENGINE", "compiled")

    def check(task):
        checked.append(task[1:])
        if len(checked) == 10:
            raise KeyboardInterrupt
        return usual(task)

    monkeypatch.setattr(exhaustive, "check_share", check)
    return checked


def test_it_goes_on_and_counts_each_shape_once(rhombot, shares):
    assert rhombot(*WORDS)[0] == 130 and FILE.exists()
    assert rhombot(*WORDS[:4], 3, "--jobs", 1)[0] == 0 and FILE.exists()
    status, output, error = rhombot(*WORDS)
    assert status == 0 and "going on" in error and "7 tiles: 3,652 shapes, 25,564 runs" in output
    assert len(shares) == 6 + 8 + 1 and not FILE.exists()


@pytest.mark.parametrize(
    ("spoil", "told"),
    [
        (lambda text: text[:50], "damaged"),
        (lambda text: "[]", "damaged"),
        (lambda text: text.replace("null", '"abc"'), "other code"),
    ],
)
def test_progress_that_cannot_be_trusted_is_not(rhombot, shares, spoil, told):
    rhombot(*WORDS)
    FILE.write_text(spoil(FILE.read_text("utf-8")), "utf-8")
    status, _, error = rhombot(*WORDS)
    assert status == 0 and told in error and len(shares) == 10 + 14


def test_it_goes_on_where_it_cannot_save(rhombot, shares, monkeypatch):
    shares += [None] * 10
    monkeypatch.setattr(exhaustive, "_SECONDS_BETWEEN_SAVES", 0)
    FILE.mkdir()
    status, _, error = rhombot(*WORDS)
    assert status == 0 and error.count("cannot be resumed") == 1
