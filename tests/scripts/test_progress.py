import io
import sys
from types import SimpleNamespace

import pytest
from helpers import run

from rhombot.core import generate, simulate
from rhombot.scripts import console
from rhombot.scripts.console import Progress, say


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, tick=0.0)

    def monotonic():
        clock.now += clock.tick
        return clock.now

    monkeypatch.setattr(console, "time", SimpleNamespace(monotonic=monotonic))
    return clock


def play(clock, *updates):
    with Progress("work") as progress:
        for clock.now, done, total in updates:
            progress.update(done, total)


def test_quick_work_prints_nothing_when_piped(clock, capsys):
    play(clock, (0, 0, 10), (1, 5, 10), (1.9, 10, 10))
    assert capsys.readouterr().err == ""


def test_slow_work_prints_a_line_every_few_seconds(clock, capsys):
    play(clock, (0, 4, 10), (3, 5, 10), (4, 6, 10), (9, 7, 10), (10, 10, 10), (20, 10, 10))
    lines = capsys.readouterr().err.splitlines()
    assert lines == ["work: 50%, 0:15 left", "work: 70%, 0:09 left", "work: 100%"]


def test_steps_are_counted_until_a_total_is_known(clock, capsys):
    play(clock, (1, 10, 0), (3, 12345, 0), (9, 0, 4), (15, 2, 4))
    lines = capsys.readouterr().err.splitlines()
    assert lines == ["work: 12,345 steps", "work: 0%", "work: 50%, 0:06 left"]


def test_a_bar_appears_after_half_a_second(clock, monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    play(clock, (0, 0, 10), (0.4, 5, 10), (0.45, 10, 10))
    assert sys.stderr.getvalue() == ""
    clock.now = 0
    play(clock, (0.6, 12345, 0), (0.7, 5, 10), (0.8, 10, 10))
    say("done")
    shown = sys.stderr.getvalue()
    assert "work: 12,345 steps" in shown and "work: 100%|" in shown and shown.endswith("\ndone\n")


def test_a_terminal_without_tqdm_gets_lines(clock, monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setitem(sys.modules, "tqdm", None)
    play(clock, (1, 5, 0), (3, 9, 0))
    assert sys.stderr.getvalue() == "work: 9 steps\n"


def test_a_terminal_of_no_size_gets_lines(clock, monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(Terminal, "fileno", lambda _: 2)
    monkeypatch.setattr(console, "os", SimpleNamespace(get_terminal_size=lambda _: (0, 0)))
    play(clock, (1, 5, 0), (3, 9, 0))
    assert sys.stderr.getvalue() == "work: 9 steps\n"


def test_the_command_line_starts_without_tqdm():
    run(sys.executable, "-c", "import sys, rhombot.scripts.cli; assert 'tqdm' not in sys.modules")


def test_simulate_reports_its_steps():
    start, seen = generate("tree", 400), []
    trace = simulate(start, progress=seen.append)
    assert seen and seen == sorted(set(seen)) and seen[-1] < len(trace)
    assert trace.codes.tobytes() == simulate(start).codes.tobytes()


@pytest.mark.slow
def test_slow_commands_show_progress(rhombot, clock):
    clock.tick = 6
    for line, shown in [
        ("run tree:400 -o r.trace", "simulating: 65,536 steps"),
        ("plot tree:400 -o p.png", "simulating: 65,536 steps"),
        ("verify r.trace", "verifying: 100%"),
        ("verify --random 2 --size 9", "shape 2 of 2: "),
    ]:
        status, _, error = rhombot(*line.split())
        assert status == 0 and shown in error
