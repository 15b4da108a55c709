"""Where the stages of a chain begin and end in a run."""

from ..algorithms import ALGORITHMS
from .trace import Stage, Trace


def stages_of(trace: Trace) -> tuple[Stage, ...]:
    """The stages that a run went through; one, if its algorithm is no chain.

    A file has none for a built-in algorithm, whose later stages are told by their own phases.
    """
    algorithm = None if trace.made_by else ALGORITHMS.get(trace.algorithm)
    if trace.stages or algorithm is None:
        return trace.stages or (Stage(trace.algorithm, 0),)
    found = [Stage(algorithm.stages[0].name, 0)]
    for stage in algorithm.stages[1:]:
        assert stage.after
        starts = trace.starts_of(*stage.explanations.keys() - stage.after.all_explanations.keys())
        found += [Stage(stage.name, int(step) - 1) for step in starts[:1]]
    return tuple(found)


def stage_spans(trace: Trace) -> list[tuple[str, int, int]]:
    """Each stage's name, and the numbers of steps after which it began and ended."""
    stages = stages_of(trace)
    ends = [*(stage.since for stage in stages[1:]), len(trace)]
    return [(*stage, end) for stage, end in zip(stages, ends, strict=True)]


def ends_of_stages(trace: Trace) -> dict[str, int]:
    """The last step of each, by its name as a step: "end of icicle"."""
    return {f"end of {name.lower()}": end for name, _, end in reversed(stage_spans(trace))}
