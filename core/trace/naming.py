"""What a run's algorithm calls its phases and its types. A built-in one is not in the trace."""

from ..algorithms import ALGORITHMS
from ..shapes.kinds import TYPES
from .trace import Trace


def sentences_of(trace: Trace) -> dict[str, str]:
    """What explains each phase, by its name."""
    if not trace.explanations and trace.algorithm in ALGORITHMS:
        return ALGORITHMS[trace.algorithm].all_explanations
    return trace.explanations


def type_names_of(trace: Trace) -> list[str]:
    """For each type, the algorithm's name for it, or else its number."""
    names = trace.type_names
    if not names and trace.algorithm in ALGORITHMS:
        names = ALGORITHMS[trace.algorithm].all_type_names
    return [*names, *(kind.legend for kind in TYPES[len(names) :])]
