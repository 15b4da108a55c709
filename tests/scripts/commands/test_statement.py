"""What `verify` says it has proved, and the ways in which it could be fooled."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import rhombot as rb
from rhombot.core.checks import past, verdict
from rhombot.core.formats.loader import AlgorithmSource
from rhombot.scripts.studies import exhaustive

HEAD = """
from rhombot.core import *
@state("rest")
def rest(view):
    return TERMINATE
def size(now):
    return len(now.tiles)
@state("lay")
def lay(view):
    if not view.here:
        return PLACE, TERMINATE
    return (WAIT, lay()) if UNE in view.agents else (UNE, lay())
"""


@pytest.fixture
def check(rhombot, monkeypatch):
    monkeypatch.setattr("rhombot.core.simulation.determinism._FIRST_ASKINGS", 0)

    def call(code, *words):
        Path("mine.py").write_text(HEAD + code, "utf-8")
        words = words or ("--exhaustive=2",)
        status, output, error = rhombot(
            "verify", "--algorithm=mine.py", "--json", "--jobs=1", *words
        )
        return status, json.loads(output) if output else None, error

    return call


def test_the_statement_on_the_icicle(rhombot):
    status, output, _ = rhombot("verify", "--exhaustive=3", "--jobs=1")
    assert status == 0 and output.endswith(
        """
Proved:
- icicle was checked on every connected shape of 1 to 3 tiles, up to translation, with one agent on each of its tiles (57 shapes, 163 starts).
- Every one of these runs keeps the rules of the model, and terminates.
- At the end, the goal is_icicle holds.

Not checked:
- Shapes of more than 3 tiles were not checked.
- The potential Phi is only drawn, and was not checked.
- The potential Psi is only drawn, and was not checked.
- It was not shown that an agent has finitely many states, whatever the size.

ok: icicle passed
"""
    )


TEAM = "--exhaustive=2", "--agents=2"
COUNTER = '@state("w")\ndef walk(view, steps):\n    return (N, walk(steps + 1)) if N in view else TERMINATE\n'
#: What is said, an algorithm and flags for which it is true, and others for which it is not.
GAPS = {
    "one agent only": (("rest(), team=True",), ("rest(), team=True", *TEAM)),
    "other than 2": (("rest(), team=True", *TEAM), ("rest()",)),
    "only three starts": (("rest(), targets=True",), ("rest(), targets=True, team=True", *TEAM)),
    "only two places": (("rest(), targets=True, team=True", *TEAM), ("rest(), team=True", *TEAM)),
    "no start with an object": (("rest(), objects=True",), ("rest(), objects=True, arrange=lambda s, _: s.but(objects=frozenset([(9, 9, 9)]))",)),
    "no start with a pebble": (("rest(), pebbles=1",), ("rest()",)),
    "has a type already": (("rest(), types=2",), ("rest()",)),
    "n was never taken at all": (('rest(), potentials={"n": Potential(size, "lay")}',), ('rest(), potentials={"n": size}',)),
    "n was never taken twice": (('rest(), potentials={"n": size}',), ('call(Algorithm("p", state("s")(lambda v: (DSW, UNE, TERMINATE))())), potentials={}',)),
    "goal of the procedure p": (('state("s")(lambda v, p: call(p) if v.pebbles.here else YES)(Algorithm("p", rest(), goal=bool))',), ('call(Algorithm("p", rest(), goal=bool))',)),
    "`invariant` went unchecked": (('call(Algorithm("p", rest(), invariant=bool))',), ('call(Algorithm("p", rest()))',)),
    "`steps` of walk takes more": (("walk(0)",), ("rest()",)),
    "finitely many states": (("rest(), team=True", *TEAM), ("rest()",)),
    "more than 2 tiles were not checked.": (("rest()",), ("rest()", "--exhaustive=2", "--random=1")),
    "only drawn": (('rest(), potentials={"n": Potential(size, is_checked=False)}',), ('rest(), potentials={"n": size}',)),
    "another size": (("rest(), targets=True, team=True", *TEAM), ("rest(), targets=True",)),
    "has no goal": (("rest()",), ("rest(), goal=bool",)),
    "No shape of 1 tiles": (("rest(), requires=lambda tiles: len(tiles) > 1",), ("rest()",)),
    "No size was checked": (("rest()", "--random=2"), ("rest()",)),
    "one random schedule": (("rest(), team=True", "--random=2", "--agents=2"), ("rest(), team=True", *TEAM)),
    "one option of each": (('state("s")(lambda v: choose(YES, NO))()', "--random=2"), ('state("s")(lambda v: choose(YES, NO))()',)),
}  # fmt: skip


@pytest.mark.parametrize("gap", GAPS)
def test_what_was_not_checked_is_said_when_it_is_so(check, gap):
    for (arguments, *words), is_so in zip(GAPS[gap], (True, False), strict=True):
        code = COUNTER * ("walk" in arguments) + f'algorithm = Algorithm("mine", {arguments})'
        status, found, _ = check(code, *words)
        assert status == 0 and found["proved"]
        assert any(gap in sentence for sentence in found["not_checked"]) == is_so, found


MEMORIES = {
    "seen": "seen = set()\ndef note(): seen.add(len(seen))",
    "total": "total = 0\ndef note():\n    global total\n    total += 1",
    "calls": "def note(calls=[]): calls.append(1)",
    "flag": "flag = [False]\ndef note(): flag[0] = not flag[0]",
    "ticks": "import itertools\nticks = itertools.count()\ndef note(): next(ticks)",
    "Box.count": "class Box: count = 0\ndef note(): Box.count += 1",
    "note.count": "def note(): note.count += 1\nnote.count = 0",
    "done": "def make():\n    done = {}\n    return lambda: done.update(a=1)\nnote = make()",
}


@pytest.mark.parametrize("name", MEMORIES)
def test_memory_outside_the_automaton_is_refused(check, name):
    code = (
        MEMORIES[name]
        + '\nalgorithm = Algorithm("mine", state("s")(lambda view: note() or TERMINATE)())'
    )
    for words in (["--exhaustive=1"], ["--random=1"]):
        status, _, error = check(code, *words)
        assert status == 2 and f"`{name}` is memory outside the automaton" in error


@pytest.mark.parametrize("memory", ["[]", "Box()"])
def test_a_mutable_argument_is_refused(check, memory):
    code = f"""
class Box(list): __hash__ = object.__hash__
@state("s")
def keep(view, log):
    log.append(1)
    return TERMINATE
algorithm = Algorithm("mine", keep({memory}))"""
    status, _, error = check(code)
    assert status == 2 and "`log`" in error and "memory outside the automaton" in error


def test_a_cache_a_table_and_a_goals_own_log_are_no_memory(check):
    code = """
from functools import cache
TABLE, log = {N: [S]}, []
back = cache(lambda way: TABLE[way][0])
algorithm = Algorithm("mine", state("s")(lambda v: (N, back(N), YES))(), goal=lambda t: not log.append(1))"""
    assert check(code)[0] == 0


CALLED = 'call(Algorithm("p", lay(), {}), then=rest())'
#: An algorithm's arguments, and the rule, the words and the size of its failure.
FAILURES = [
    ('rest(), goal=lambda tiles: (len(tiles) == 1, "more than one is left")', "goal", "more than one is left", 2),
    ("rest(), goal=lambda tiles: tiles", "algorithm", "gave a frozenset", 1),
    ("rest(), invariant=lambda now: 1", "algorithm", "gave a int", 1),
    ("rest(), arrange=lambda start, _: {1: start}[len(start)]", "start", "arrange raised KeyError", 2),
    ("rest(), requires=lambda tiles: {1: True}[len(tiles)]", "start", "requirement raised KeyError", 2),
    (CALLED.format("goal=lambda tiles: len(tiles) < 3"), "goal", "the procedure p ended, but", 2),
    ('call(Algorithm("p", twice(), potentials={"n": Potential(size, "a")}))', "potential", "n rose from", 1),
    ('twice(), potentials={"n": Potential(size, "a")}', "potential", "n rose from", 1),
]  # fmt: skip
TWICE = """
@state("a")
def twice(view, again=True):
    return WAIT, call(Algorithm("q", lay()), then=twice(False)) if again else TERMINATE
"""


@pytest.mark.parametrize("agents", [1, 2])
@pytest.mark.parametrize(("arguments", "rule", "words", "size"), FAILURES)
def test_a_false_ok_is_a_failure(check, arguments, rule, words, size, agents):
    # The name of a built-in chain must not hide a potential.
    code = f'{TWICE}algorithm = Algorithm("line", {arguments}, team=True)'
    flags = ["--exhaustive=2"] if agents == 1 else ["--starts=starts.py"]
    starts = "def starts():\n    yield Configuration([(0, 0, 0), (0, 1, 0)], agents=[(0, 0, 0), (0, 1, 0)])"
    Path("starts.py").write_text(f"from rhombot.core import Configuration\n{starts}", "utf-8")
    status, found, _ = check(code, *flags)
    failure = found["failure"]
    assert (status, failure["rule"]) == (1, rule) and words in failure["message"]
    assert not found["proved"] and (agents > 1 or len(failure["tiles"]) == size)


def test_a_potential_rises_under_one_schedule_in_many(check, monkeypatch):
    code = """
@state("a", shows=lambda left: left)
def count(view, left):
    other = view.agent(N) or view.agent(S)
    if left:
        return WAIT, count(left - 1)
    return (UNE, PLACE, last()) if other and other.shows == 3 else TERMINATE
last = state("a")(lambda view: (DSW, again()))
again = state("b")(lambda view: (WAIT, TERMINATE))
first = state("b")(lambda view: (WAIT, count(3)))
algorithm = Algorithm("mine", first(), team=True, potentials={"n": Potential(size, "b")})"""
    assert check(code, *TEAM)[1]["failure"]["rule"] == "potential"
    monkeypatch.setattr(past, "as_numbers", lambda value: ())  # A planted bug shows.
    assert check(code, *TEAM)[0] == 0


def test_every_schedule_has_the_starts_of_a_run(check, rhombot):
    code = 'algorithm = Algorithm("mine", rest(), team=True, goal=lambda tiles: len(tiles) == 3, arrange=lambda *_: generate("line", 3))'
    assert check(code, *TEAM)[0] == 0
    status, _, error = rhombot("verify", "--algorithm=coat", *TEAM, "--jobs=1")
    assert status == 1 and "coat fails on" in error


def test_refusing_every_start_is_never_ok(check):
    code = 'def no(start, _): raise InputError("no")\nalgorithm = Algorithm("mine", rest(), team=True, arrange=no)'
    for words in (["--exhaustive=2"], TEAM, ["--random=3"]):
        status, _, error = check(code, *words)
        assert status == 2 and "nothing was checked" in error


def test_a_mistyped_phase_is_an_error_in_a_run_too(check, rhombot):
    status, _, error = check(
        'algorithm = Algorithm("mine", rest(), potentials={"n": Potential(size, "rets")})'
    )
    assert status == 2 and "rets" in error
    status, _, error = rhombot("run", "line:2", "--algorithm=mine.py")
    assert status == 2 and "phase for a potential" in error


@pytest.mark.parametrize("caller", [False, True])
@pytest.mark.parametrize("callee", [False, True])
def test_patience_belongs_to_the_algorithm_that_declares_it(caller, callee):
    rest = rb.state("rest")(lambda view: rb.TERMINATE)
    pair = rb.Configuration([(0, 0, 0), (0, 1, 0)], agents=[(0, 0, 0), (0, 1, 0)])

    def rule_broken(steps, own):
        procedure = rb.Algorithm(
            "p", rb.state("p")(lambda view: (*steps, rb.TERMINATE))(), patient=callee
        )
        main = rb.state("m")(
            lambda view: (*own, rb.call(procedure, rest())) if rb.N in view else rb.TERMINATE
        )
        with pytest.raises(rb.ModelViolation) as caught:
            rb.simulate(pair, rb.Algorithm("m", main(), team=True, patient=caller))
        return caught.value.fault.rule

    for steps in ([rb.N], [rb.WAIT, rb.N]):
        assert rule_broken(steps, []) == ("deadlock" if callee else "collision")
        assert rule_broken([], steps) == ("deadlock" if caller else "collision")


@pytest.mark.parametrize("reading", ["LIMIT = read()", "LIMIT = None"])
def test_saved_work_is_done_again_after_a_data_file_has_changed(check, monkeypatch, reading):
    code = f"""
def read(): return int(open("lim" + "it.txt").read())
{reading}
algorithm = Algorithm("mine", rest(), goal=lambda tiles: len(tiles) >= (LIMIT or read()))"""
    Path("limit.txt").write_text("1", "utf-8")
    monkeypatch.setattr(exhaustive.Checkpoint, "finish", lambda self, size: self.save())
    assert check(code)[0] == 0 and "going on" in check(code)[2]
    assert exhaustive.Checkpoint(Path(), AlgorithmSource.named("mine.py")).shares
    Path("limit.txt").write_text("2", "utf-8")
    status, _, error = check(code)
    assert status == 1 and "limit.txt has changed" in error


def test_a_data_file_is_part_of_the_codes_digest(tmp_path, monkeypatch):
    from rhombot.core.utils.code_digest import code_digest

    monkeypatch.chdir(tmp_path)
    digests = []
    for table, log in ("aa", "ab", "bb"):
        Path("table.csv").write_text(table, "utf-8")
        Path("log.txt").write_text(log, "utf-8")
        digests.append(code_digest(['Path("table.csv").read_text(); open("log.txt", "a")']))
    assert digests[0] == digests[1] != digests[2]


def test_starts_of_ones_own():
    def starts():
        for n in (3, 2):
            yield rb.Configuration([(0, y, 0) for y in range(n)], objects=[(5, 5, 5)])

    rest = rb.state("rest")(lambda view: rb.TERMINATE)
    check = rb.verify(rb.Algorithm("mine", rest(), objects=True), starts=starts)
    assert "from 2 given starts of up to 3 tiles" in check.proved[0] and "object" not in str(
        check.not_checked
    )
    for wrong, message in (
        (lambda: [], "not none"),
        (lambda: [3], "no Configuration"),
        (lambda: 1 / 0, "ZeroDivision"),
    ):
        with pytest.raises(rb.InputError, match=message):
            rb.verify("icicle", starts=wrong)


def test_the_paragraph_is_text_to_tex(rhombot, monkeypatch):
    monkeypatch.setattr(verdict, "_MOST_VIEWS", 10)
    Path("mine.py").write_text(HEAD + r'algorithm = Algorithm("a_b%\\input{x}", rest())', "utf-8")
    status, output, _ = rhombot("verify", "--algorithm=mine.py", "--exhaustive=1", "--tex")
    assert (
        status == 0
        and output.startswith(r"a\_b\%")
        and r"\emph{Not checked:}" in output
        and "\n\n" not in output
    )
    if shutil.which("pdflatex"):
        Path("p.tex").write_text(
            rf"\documentclass{{article}}\begin{{document}}{output}\end{{document}}", "utf-8"
        )
        subprocess.run(["pdflatex", "-halt-on-error", "p.tex"], check=True, capture_output=True)


def test_a_longest_run_that_is_not_worked_out_is_not_claimed(check, monkeypatch):
    code = 'algorithm = Algorithm("mine", rest(), team=True)'
    assert check(code, *TEAM)[1]["worst"]["rounds"] == 1
    monkeypatch.setattr("rhombot.core.checks.worst_case._MOST_PAIRS", 0)
    _, found, _ = check(code, *TEAM)
    assert "longest" not in str(found["proved"]) and "longest" in str(found["not_checked"])
