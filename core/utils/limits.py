"""Bounds on input, far above real use, so that a bad file fails fast."""

from .errors import InputError

MAX_TILES = 1_000_000
MAX_STEPS = 1_000_000_000
MAX_COORDINATE = 10**12
MAX_SHAPE_BYTES = 256 * 2**20
MAX_TRACE_BYTES = 2 * MAX_STEPS + MAX_SHAPE_BYTES
MAX_NESTING = 64
MAX_STATES = 200_000
MAX_AGENTS = 65_535
MAX_PHASES = 256


def check_tile_count(count: int) -> None:
    """Refuse more tiles than a shape may have."""
    if count > MAX_TILES:
        raise InputError(f"more than {MAX_TILES:,} tiles, which is the limit")
