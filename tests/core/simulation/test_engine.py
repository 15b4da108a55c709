"""The compiled engine against plain Python: the two must not differ in anything."""

import hashlib
import os
import shutil
import sys
from contextlib import contextmanager

import pytest
from helpers import ROOT, run, shapes
from hypothesis import given, settings
from hypothesis import strategies as st

from rhombot.core import (
    DIRECTIONS,
    DROP,
    NO,
    PICKUP,
    PLACE,
    TAKE,
    TERMINATE,
    YES,
    Algorithm,
    Configuration,
    InputError,
    N,
    S,
    diameter,
    generate,
    load_algorithm,
    simulate,
    state,
)
from rhombot.core.algorithms import ALGORITHMS, ICICLE
from rhombot.core.checks.verify import check_all
from rhombot.core.formats import trace_file
from rhombot.core.generators import FAMILIES
from rhombot.core.lattice import PLANE
from rhombot.core.shapes.graph import adjacency
from rhombot.core.simulation.simulator import Simulation
from rhombot.core.utils import jit

pytest.importorskip("numba")


@contextmanager
def way(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RHOMBOT_ENGINE", name)
        yield


def both(action):
    results = []
    for name in ("compiled", "python"):
        with way(name):
            results.append(action())
    assert results[0] == results[1]
    return results[0]


def outcome(start, algorithm, limit=None):
    simulation = Simulation(start, algorithm, limit)
    simulation.finish()
    trace = simulation.trace()
    replayed = trace.at("last")
    assert trace.final == replayed
    return trace_file.dumps(trace), trace.fault


@pytest.mark.parametrize("name", ALGORITHMS)
def test_built_in_algorithms_take_the_same_steps(name):
    variant = ALGORITHMS[name].variant
    is_flat = variant.planar or name == "parallelogram"
    family = "flat-target" if variant.targets else "flat" if is_flat else "sphere"
    family = "icicle" if variant.team and not variant.targets else family
    for n in (1, 2, 30, 150):
        assert both(lambda n=n: outcome(generate(family, n, n), name))[1] is None


def test_the_engine_really_takes_the_steps():
    with way("compiled"):
        simulation = Simulation(generate("tree", 300), "line")
        simulation.finish()
    assert simulation._run.compiled and not simulation.fault


@pytest.mark.parametrize("family", FAMILIES)
def test_shapes_diameters_and_runs_of_every_family(family):
    def figures():
        shape = generate(family, 120, 3)
        return shape, diameter(shape.array), adjacency(shape.array).tolist(), outcome(shape, ICICLE)

    both(figures)


@given(st.integers(1, 300), st.integers(0, 10**12), st.sampled_from([None, 1, 1.5, 6]))
def test_seeded_spheres_are_the_same(n, seed, radius):
    both(lambda: generate("sphere", n, seed, radius))


@given(shapes(60))
def test_diameters_are_the_same(shape):
    both(lambda: diameter(shape.tiles))


def test_a_shape_in_pieces_is_refused_alike():
    pieces = Configuration([(0, 0, 0), (0, 1, 0), (5, 5, 5)])

    def refusal(action, start):
        with pytest.raises(InputError) as error:
            action(start)
        return str(error.value)

    for start in (pieces, Configuration([(0, 0, 0)], (0, 1, 0)), pieces.but(carrying=False)):
        both(lambda start=start: refusal(simulate, start))
    both(lambda: refusal(diameter, pieces.tiles))


class Dice:
    """Quicker to seed than numpy's generator, which counts where every rule seeds its own."""

    def __init__(self, *seed):
        self.left = int.from_bytes(hashlib.sha256(repr(seed).encode()).digest())

    def integers(self, bound):
        self.left, number = divmod(self.left, bound)
        return number

    def random(self):
        return self.integers(10_000) / 10_000


def wild(seed, care, **variant):
    """An automaton drawn by lot. The more `care` it takes, the longer until it breaks a rule."""
    moves = PLANE if variant.get("planar") and seed % 4 else DIRECTIONS

    @state(f"wild {seed % 3}")
    def go(view, number):
        asked = [moves[(number + seed + k) % len(moves)] for k in range(3)]
        seen = [view.here, view.carrying, view.pebbles.here, *(d in view for d in asked)]
        if variant.get("targets"):
            seen.append(asked[0] in view.targets)
        dice = Dice(seed, number, *seen)
        then = go(int(dice.integers(12)))
        if dice.random() < 0.004:
            return (TERMINATE, YES, NO, "nonsense")[dice.integers(4)]
        choices = [*moves, PLACE, PICKUP, DROP, TAKE]
        if dice.random() < care:
            choices = sorted(view.among(*moves), key=str)[:4] or [moves[0]]
            if view.here:
                choices += [asked[1]] + [PICKUP] * 2 * (not (view.carrying or view.pebbles.here))
                choices += [DROP] * (view.pebbles_held and not view.pebbles.here)
                choices += [TAKE] * (view.pebbles.here and view.pebbles_held < variant["pebbles"])
            elif view.carrying:
                choices += [PLACE] * 4
        return choices[dice.integers(len(choices))], then

    return Algorithm("wild", go(0), goal=lambda tiles: sum(map(sum, tiles)) % 5 > 0, **variant)


@pytest.mark.slow
def test_faulty_algorithms_fail_alike(monkeypatch):
    monkeypatch.setattr("rhombot.core.simulation.determinism._ASKINGS", 1)
    rules = set()
    for seed in range(500):
        planar, targets = seed % 5 == 0, seed % 7 == 0
        variant = {"planar": planar, "targets": targets, "carrying": seed % 2 == 0}
        care = (0.8, 0.97, 1)[seed % 3]
        start = generate("flat" if planar else ("tree", "blob")[seed // 2 % 2], 1 + seed % 23, seed)
        far = [(x + 1, y, z) for x, y, z in start.tiles] + [(10**9, 0, 0)]
        pebbles = sorted(start.tiles)[: seed % 11 // 9]
        start = Configuration(start.tiles, start.agent, targets=far, pebbles=pebbles)

        def afresh(seed=seed, care=care, variant=variant, start=start):
            algorithm = wild(seed, care, pebbles=seed % 4 // 2 * 2, **variant)
            return outcome(start, algorithm, 40 if seed % 13 == 0 else None)

        fault = both(afresh)[1]
        rules.add(fault and fault.rule)
    assert rules == {
        *(None, "place", "pickup", "drift", "connectivity", "pebble", "planar"),
        *("algorithm", "goal", "endless loop", "step limit"),
    }


@settings(max_examples=40)
@given(shapes(), st.integers(1, 300))
def test_a_run_may_change_over_at_any_step(start, steps):
    hole = load_algorithm(ROOT / "examples" / "hole.py")
    for algorithm, shape in ((ICICLE, start), (hole, generate("flat", len(start) + 9, steps))):
        with way("python"):
            wanted = outcome(shape, algorithm)[0]
            simulation = Simulation(shape, algorithm)
            simulation.advance(steps)
        with way("compiled"):
            simulation.finish()
        assert trace_file.dumps(simulation.trace()) == wanted


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_shape_that_leaves_its_box(direction):
    @state("march")
    def march(view, left):
        if not left:
            return TERMINATE
        return direction, PLACE, direction.opposite, PICKUP, direction, march(left - 1)

    algorithm = Algorithm("march", march(90))
    assert both(lambda: outcome(Configuration([(10**11, 0, 0)]), algorithm))[1] is None


def test_a_shape_too_wide_for_a_box_is_left_to_plain_python(monkeypatch):
    from rhombot.core.simulation.compiled import box

    for most in (100, 60_000):  # At the start, and under way.
        monkeypatch.setattr(box, "MOST_NODES", most)
        assert both(lambda: outcome(generate("blob", 200), "line"))[1] is None


def test_a_rule_that_uses_chance_is_named():
    import random

    @state("dither")
    def dither(view):
        return *random.choice([(N, S), (S, N)]), dither()

    with way("compiled"):
        assert outcome(generate("line", 1), Algorithm("d", dither()))[1].rule == "determinism"


@pytest.mark.parametrize("name", ["icicle", "parallelogram", "pyramid", "flat-tree"])
def test_every_small_start_is_counted_alike(name):
    assert both(lambda: check_all(ALGORITHMS[name], 4)).runs


@pytest.mark.slow
def test_the_smallest_failure_is_the_same(monkeypatch):
    monkeypatch.setattr("rhombot.core.simulation.determinism._ASKINGS", 1)
    choosy = Algorithm("choosy", ICICLE.start, goal=lambda tiles: (1, 0, -3) not in tiles)
    assert both(lambda: check_all(choosy, 4)).failure.fault.rule == "goal"
    for seed in range(12):
        algorithm = wild(seed, 1, pebbles=seed % 2, carrying=seed % 3 == 0)
        assert both(lambda algorithm=algorithm: check_all(algorithm, 3)).failure


def test_shares_add_up():
    with way("compiled"):
        shares = [check_all(ICICLE, 6, part, 7) for part in range(7)]
    assert sum(share.shapes for share in shares) == 52_835
    assert sum(share.runs for share in shares) == 6 * 52_835


def test_a_wrong_choice_is_refused():
    with way("numba"), pytest.raises(InputError, match="RHOMBOT_ENGINE"):
        jit.is_ready()


def python(code, **environment):
    prelude = "import sys; from rhombot.core import *; from rhombot.core.utils import jit\n"
    variables = os.environ | {"RHOMBOT_ENGINE": ""} | {k: str(v) for k, v in environment.items()}
    return run(sys.executable, "-c", prelude + code, env=variables, cwd=environment.get("HOME"))


def test_small_work_loads_nothing_and_large_work_changes_over():
    with way("compiled"):
        jit.is_ready()
    python(
        "simulate(generate('sphere', 300)); assert 'numba' not in sys.modules\n"
        "simulate(generate('sphere', 2000)); assert jit.is_ready()"
    )


@pytest.mark.slow
def test_middling_work_does_not_wait_for_the_compiler(tmp_path):
    code = "simulate(generate('sphere', 2000)); assert not jit.is_ready()"
    python(code, NUMBA_CACHE_DIR=tmp_path)


def test_without_numba_all_is_plain_python():
    python(
        "sys.modules['numba'] = None; jit.account(10**9)\n"
        "assert is_icicle(simulate(generate('sphere', 50)).final.tiles) and not jit.is_ready()"
    )


@pytest.mark.slow
def test_it_works_with_a_damaged_cache_and_with_none(tmp_path):
    # One kernel stands for all, which take long.
    code = "from rhombot.core.simulation.compiled import compiler; del jit.KERNELS[1:]\n"
    code += "assert jit.is_ready() and jit.KERNELS[0].compiled.signatures"
    cache = {"RHOMBOT_ENGINE": "compiled", "NUMBA_CACHE_DIR": tmp_path / "cache"}
    python(code, **cache)
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    python(code, **cache)

    # Files in the place of the folders make it read-only for root too.
    copy = tmp_path / "home" / "rhombot"
    shutil.copytree(ROOT / "core", copy / "core", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "__init__.py", copy)
    (copy / "core" / "shapes" / "__pycache__").touch()
    (tmp_path / "home" / ".cache").touch()
    code += "\nassert 'home' in compiler.__file__ and not compiler.is_cached()"
    python(
        code,
        RHOMBOT_ENGINE="compiled",
        HOME=tmp_path / "home",
        XDG_CACHE_HOME=tmp_path / "home" / ".cache",
    )


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("lattice.py", "AROUND = HERE - 1", "AROUND = HERE - 2"),
        ("lattice.py", "PLACE, PICKUP, TERMINATE = ACTIONS[:15]", "PICKUP, PLACE, TERMINATE = ACTIONS[:15]"),
    ],
)  # fmt: skip
@pytest.mark.slow
def test_a_changed_constant_leaves_no_stale_machine_code(tmp_path, file, old, new):
    copy = tmp_path / "rhombot"
    shutil.copytree(ROOT / "core", copy / "core", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "__init__.py", copy)
    code = "from rhombot.core.simulation.compiled import compiler, stepping; "
    code += "print(compiler.edition(stepping.advance.function))"
    before = python(code, HOME=tmp_path, PYTHONDONTWRITEBYTECODE=1)

    text = (copy / "core" / file).read_text("utf-8")
    (copy / "core" / file).write_text(text.replace(old, new), "utf-8")
    assert python(code, HOME=tmp_path) != before == python(code)
