"""What `verify` found, for a person and for a program."""

import json
from dataclasses import asdict
from itertools import count
from pathlib import Path

from ... import core
from ...core.automata.rule_tracing import Return
from ...core.checks.coverage import Coverage
from ...core.checks.schedules import MAX_SITUATIONS
from ...core.drawing.atlas import draw_atlas
from ...core.drawing.primitives import plain
from ...core.utils.errors import counted, unknown
from ...core.utils.files import is_input
from ...core.utils.plain_data import JsonObject
from ..api.checking import Check
from ..console import say, say_fault
from ..export import save

_NO_GOAL = "; it has no goal, so the final shape was not checked"


def save_failure(check: Check, output: str) -> str | None:
    """The name that it was saved under. The verdict must be told even if that fails."""
    if not check.start or check.trace is None:
        return None
    wanted = Path(output)
    others = (wanted.with_stem(f"{wanted.stem}-{number}") for number in count(2))
    # An earlier failure may be among the shapes that were checked.
    name = str(next(o for o in others if not o.exists())) if is_input(output) else output
    try:
        if name.lower().endswith(".trace"):
            core.write_trace(check.trace, name)
        else:
            core.write_shape(check.start, name)
    except core.RhombotError as error:
        say(f"warning: the failure is not saved: {error}")
        say("its start: " + json.dumps(_input(check.start)))
        return None
    return name


def tell_of_algorithm(
    check: Check, output: str | None, max_states: int | None, is_quiet: bool
) -> int:
    """Gives the exit status. `output` is what a failure was saved as."""
    assert check.algorithm
    name = check.algorithm.name
    if check.start and check.trace is not None:
        failed = f"{name} fails on {len(check.start)} tiles"
        failed += f", saved as {output}" if output else ""
        say_fault(f"error: {failed}: {check.fault}", check.trace)
        if check.trace.is_team:
            say(_schedule_of(check.trace))
    elif check.unfinished:
        say(
            f"error: stopped on {counted(check.unfinished, 'shape')} with more than "
            f"{max_states or MAX_SITUATIONS:,} situations; nothing failed so far, and "
            "nothing is proved. Raise --max-states"
        )
    elif check.undecided:
        say(
            "error: nothing failed, but this is no proof: the run_goal reads the steps of a run, "
            f"and on {counted(check.undecided, 'shape')} there are too many runs to judge, so it "
            "saw one to each end. A goal that reads only start, final, verdict and visited is "
            "decided for all, outside a chain"
        )
    elif not is_quiet:
        for heading, sentences in (("Proved", check.proved), ("Not checked", check.not_checked)):
            print(f"\n{heading}:", *(f"- {plain(sentence)}" for sentence in sentences), sep="\n")
        print()
        print(plain(f"ok: {name} passed{'' if check.has_goal else _NO_GOAL}"))
    return int(not check.ok)


def _schedule_of(trace: core.Trace) -> str:
    assert trace.fault
    turns = [*trace.actors[:200].tolist(), trace.fault.agent][: trace.fault.step]
    if len(turns) > 200:
        return f"its schedule has {trace.fault.step:,} turns"
    return f"its schedule: {','.join(map(str, turns))}"


def of_trace(check: Check, steps: int) -> str:
    """For one that passed."""
    legal = f"ok: all {steps} steps are legal"
    if not check.algorithm:
        return f"{legal}; pass --algorithm to check the phases and the goal too"
    ending = ", and its goal is reached" if check.has_goal else _NO_GOAL
    return f"{legal} and the algorithm's own{ending}"


def as_json(check: Check, saved_as: str | None = None) -> JsonObject:
    """See the manual's page on the workbench."""
    names = ("ok", "has_goal", "shapes", "runs", "refused", "situations", "unfinished", "undecided")
    values: JsonObject = {"algorithm": check.algorithm and check.algorithm.name}
    values |= {name: getattr(check, name) for name in names} | {"failure": None}
    values |= {"proved": list(check.proved), "not_checked": list(check.not_checked), "worst": None}
    if (run := check.worst) is not None:
        values["worst"] = {
            "rounds": run.rounds,
            "schedule": run.actors.tolist(),
            **_input(run.start),
        }
    if check.fault and check.start:
        values["failure"] = asdict(check.fault) | _input(check.start) | {"saved_as": saved_as}
    if covered := check.coverage:
        values["unreached"] = list(map(_statement, covered.unreached))
        values["reached"] = [
            _statement(each) | _input(covered.reached[each])
            for each in covered.returns
            if each in covered.reached
        ]
        values["without_text"] = covered.without_text
        values["atlas"] = [
            {"rule": rule.function.__name__, "line": taken and taken.line, "outcome": text}
            | {"neighbourhoods": len(views), "met": sum(views.values())}
            for rule, taken, text, views in covered.atlas()
        ]
    return values


def _statement(each: Return) -> JsonObject:
    return {name: getattr(each, name) for name in ("rule", "file", "line", "text")}


def _input(start: core.Configuration) -> JsonObject:
    targets = {"targets": sorted(start.targets)} if start.targets else {}
    return {"tiles": sorted(start.tiles), "agents": list(start.agents), **targets}


def print_coverage(coverage: Coverage) -> None:
    """First what was taken, so that what was not stays in sight."""
    for each in coverage.returns:
        if start := coverage.reached.get(each):
            others = sorted(start.tiles - {start.agent})
            nodes = " ".join("({},{},{})".format(*node) for node in [start.agent, *others][:10])
            shape = f"{counted(len(start), 'tile')}, from the first of {nodes}"
            print(plain(f"taken: {each}, in {each.rule}: {shape}{' ...' * (len(start) > 10)}"))
    for each in coverage.unreached:
        print(plain(f"never taken: {each}, in {each.rule}: {each.text}"))
    for name in coverage.without_text:
        say(f"warning: Python does not have the text of {name}, so its returns are not listed")
    total = len(coverage.returns)
    print(f"{total - len(coverage.unreached)} of {counted(total, 'return')} taken")


def save_atlas(coverage: Coverage, output: str, rules: str | None) -> None:
    """Of all rules, or of those in a comma list."""
    outcomes = coverage.atlas()
    known = [outcome.rule.function.__name__ for outcome in outcomes]
    wanted = [name.strip() for name in rules.split(",")] if rules else known
    for name in wanted:
        if name not in known:
            raise unknown("rule that a run came to", name, dict.fromkeys(known))
    save(draw_atlas([o for o, name in zip(outcomes, known, strict=True) if name in wanted]), output)
    say(f"wrote {output}")
