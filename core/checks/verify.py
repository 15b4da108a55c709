"""Checks of an algorithm against many shapes."""

from collections.abc import Iterable, Sequence
from itertools import combinations, compress, groupby, islice, permutations
from math import comb, perm

from ..automata.algorithm import Algorithm, StartCrash
from ..model.rules import require_start
from ..shapes.configuration import Configuration
from ..shapes.enumeration import Stem, connected_shapes, stems
from ..simulation.options import RunOptions
from ..simulation.simulator import Simulation, StepReport, starting
from ..simulation.table import Table
from ..trace.trace import Fault
from ..utils import jit
from ..utils.errors import InputError, warnings_to
from .replaying import verify_trace as verify_trace
from .schedules import MAX_SITUATIONS, Search, Undecided, Witness
from .starts import lone_starts, takes, team_shapes
from .tally import Failure, Tally, Worst

_NOTHING = Tally()


def check_starts(
    algorithm: Algorithm,
    starts: Iterable[Configuration],
    progress: StepReport | None = None,
    agents: int | None = None,
    seed: int = 0,
) -> Tally:
    """Run from each start; they count as one shape. Several `agents` take turns at random."""
    tally = Tally(shapes=1)
    for start in starts:
        try:
            simulation = Simulation(
                start, algorithm, agents=agents, schedule="random", seed=seed, is_doubting=True
            )
        except InputError as refusal:
            tally = tally.plus(_unbegun(start, refusal))
            continue
        simulation.finish(progress)
        if progress:
            progress(simulation.steps)
        seen = _words_for(simulation.start) | simulation.seen
        tally = tally.plus(Tally(runs=1, failure=_failure(start, simulation), seen=seen))
    return tally


def _words_for(start: Configuration) -> frozenset[str]:
    return frozenset([f"agents {len(start.agents)}", *(kind.key for kind in start.things)])


def _unbegun(start: Configuration, refusal: InputError) -> Tally:
    if not isinstance(refusal, StartCrash):
        return Tally(refused=1)
    return Tally(runs=1, failure=Failure(start, Fault(0, start.agent, "start", str(refusal))))


def _failure(start: Configuration, simulation: Simulation) -> Failure | None:
    fault = simulation.fault
    if fault is None:
        return None
    if fault.agent is None and "choice" not in simulation.seen:
        return Failure(start, fault)
    trace = simulation.trace()
    turns = (*trace.actors.tolist(), fault.agent or 0)[: fault.step]
    choices = tuple(trace.choices[:, 1].tolist())
    witness = Witness(simulation.start, turns, None, fault.rule == "step limit", choices)
    agents = witness.start.agents if start.tiles.issuperset(witness.start.agents) else start.agents
    return Failure(start.but(agent=agents[0], agents=agents), fault, witness)


def check_schedules(
    algorithm: Algorithm,
    agents: int,
    size: int,
    part: int = 0,
    parts: int = 1,
    bound: int = MAX_SITUATIONS,
) -> Tally:
    """As `check_all`, for every choice of tiles that the agents start on, and every schedule.

    For an algorithm with targets, each shape has every target of its size.
    """
    tally = Tally()
    if agents > size:
        return tally
    # Agents do not know their numbers, but this code can read them.
    sees_agents = algorithm.checks_potentials or any(
        stage.run_goal or stage.invariant or stage.until or stage.requires_start or stage.arrange
        for stage in algorithm.stages
    )
    for tiles in connected_shapes(size, part, parts, algorithm.variant.planar):
        if takes(algorithm, tiles) is False:
            tally = tally.plus(Tally(1, 0, (perm if sees_agents else comb)(size, agents)))
            continue
        choices = list((permutations if sees_agents else combinations)(sorted(tiles), agents))
        for shapes in team_shapes(algorithm, tiles):
            starts = [
                each.but(agent=nodes[0], agents=nodes) for each in shapes for nodes in choices
            ]
            tally = tally.plus(check_every_schedule(algorithm, starts, bound, so_far=tally))
    return tally


def check_every_schedule(
    algorithm: Algorithm,
    choices: Sequence[Configuration],
    bound: int = MAX_SITUATIONS,
    most_steps: int | None = None,
    agents: int | None = None,
    so_far: Tally = _NOTHING,
) -> Tally:
    """And every choice, from the starts that a run makes of these; they count as one shape.

    What is found `so_far` spares looking for a longer failure, or following a shorter worst case.
    """
    tally = Tally(1)
    alike: dict[Configuration, dict[Configuration, None]] = {}
    for given in choices:
        try:
            start = _start_of_run(algorithm, given, agents or len(given.agents))
        except InputError as refusal:
            tally = tally.plus(_unbegun(given, refusal))
        else:
            alike.setdefault(start.but(agent=None, agents=()), {})[start] = None
    if so_far.failure and not so_far.failure.is_endless:
        most_steps = so_far.failure.fault.step
    for starts in alike.values():
        longest = max(each.worst.rounds if each.worst else -1 for each in (so_far, tally))
        tally = tally.plus(_searched(algorithm, list(starts), bound, most_steps, longest))
    return tally


def _start_of_run(algorithm: Algorithm, given: Configuration, agents: int) -> Configuration:
    with warnings_to(lambda text: None):
        start = starting(given, algorithm, RunOptions(agents=agents))
    if start is not given:
        require_start(start, algorithm.variant)
    algorithm.check_start(start.with_loads([algorithm.variant.carrying] * agents))
    return start


def _searched(
    algorithm: Algorithm,
    starts: list[Configuration],
    bound: int,
    most_steps: int | None,
    longest: int,
) -> Tally:
    search = Search(algorithm, starts, bound, most_steps)
    found = search.run()
    seen = _words_for(starts[0]) | search.seen | {"every schedule"}
    tally = Tally(runs=len(starts), situations=found.situations, seen=seen)
    if found.witness:
        fault = found.witness.trace(algorithm).fault
        assert fault
        return tally._replace(failure=Failure(found.witness.start, fault, found.witness))
    if isinstance(found, Undecided):
        return tally._replace(undecided=1)
    if not found.is_complete or most_steps is not None:
        return tally._replace(unfinished=int(not found.is_complete))
    worst = search.longest_run(longest)
    if worst is None:
        return tally._replace(seen=seen | {"no worst case"})
    return tally._replace(worst=worst[1] and Worst(worst[0], worst[1]))


def check_every_choice(
    algorithm: Algorithm,
    starts: Iterable[Configuration],
    bound: int = MAX_SITUATIONS,
    progress: StepReport | None = None,
) -> Tally:
    """For one agent: a run from each start, and if any meets an open choice, then all runs."""
    starts = list(starts)
    tally = check_starts(algorithm, starts, progress, agents=1)
    if "choice" not in tally.seen or (tally.failure and tally.failure.fault.rule == "determinism"):
        return tally
    return check_every_schedule(algorithm, starts, bound, agents=1)


def require_no_outer_memory(algorithm: Algorithm) -> None:
    """Refuse an algorithm whose rules, in the checks so far, have kept memory of their own."""
    variables = Table.of(algorithm, is_doubting=True).guard.variables
    if variables and (name := variables.changed()):
        raise InputError(
            f"{algorithm.name} is refused: `{name}` is memory outside the automaton. A rule may "
            "remember only its arguments; for a cache, use functools.cache"
        )


def check_all(
    algorithm: Algorithm, size: int, part: int = 0, parts: int = 1, bound: int = MAX_SITUATIONS
) -> Tally:
    """Every connected shape of exactly `size` tiles, from every start; or one share of them.

    For a planar algorithm, those of one layer. For one with targets, each shape is the target.
    """
    tally = Tally()
    listing = stems(size, part, parts, algorithm.variant.planar)
    while True:
        # Few at a time in plain Python, so that the engine can take over soon.
        is_compiled = jit.is_ready()
        some = list(islice(listing, 2000 if is_compiled else 10))
        if not some:
            return tally
        share = _sifted(algorithm, size, some, bound) if is_compiled else None
        tally = tally.plus(share or _simulated(algorithm, some, bound))


def _simulated(algorithm: Algorithm, some: list[Stem], bound: int) -> Tally:
    tally = Tally()
    for tiles in [(*stem, tip) for stem, tips in some for tip in tips]:
        tally = tally.plus(check_every_choice(algorithm, lone_starts(algorithm, tiles), bound))
    jit.account(1000 * tally.runs)  # To start a run costs as much as so many steps.
    return tally


def _sifted(algorithm: Algorithm, size: int, some: list[Stem], bound: int) -> Tally | None:
    """As `_simulated`, if the engine can do most of it."""
    from .prefilter import Prefilter

    if not Prefilter.suits(algorithm):
        return None
    shapes = sum(len(tips) for _, tips in some)
    first = algorithm.stages[0]
    if first.requires or first.planar != algorithm.variant.planar:
        answers = [[takes(algorithm, (*stem, tip)) for tip in tips] for stem, tips in some]
        if any(None in each for each in answers):
            return None
        some = [
            (stem, list(compress(tips, own)))
            for (stem, tips), own in zip(some, answers, strict=True)
        ]
    taken = sum(len(tips) for _, tips in some)
    filters = [Prefilter.of(algorithm, size, stage) for stage in range(len(algorithm.stages))]
    doubtful = dict.fromkeys(start for each in filters for start in each.doubtful(some))
    tally = Tally(seen=frozenset(["agents 1"] if taken else []))
    for _, starts in groupby(doubtful, key=lambda start: start.tiles):
        tally = tally.plus(check_every_choice(algorithm, starts, bound))
    refused = (shapes - taken) * size + tally.refused
    return tally._replace(shapes=shapes, runs=taken * size - tally.refused, refused=refused)
