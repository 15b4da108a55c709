"""A job's input: a file, a generated shape or a filled mesh, and its target."""

import re
from dataclasses import dataclass
from pathlib import Path

from ... import core
from ...core import formats
from ...core.generators import FAMILIES
from ...core.shapes.editing import with_count
from ...core.trace.trace import Trace
from ...core.utils.files import sha256_of
from .mesh_files import Filling, is_mesh

_GENERATED = re.compile(
    r"(?P<family>[a-z][a-z-]+):(?P<n>[0-9]{1,12})"
    r"(:(?P<seed>[0-9]{1,30})(:(?P<radius>-?[0-9]{0,30}\.?[0-9]{1,30}(e[-+]?[0-9]{1,3})?))?)?"
)


def generated_name(family: str, n: int, seed: int, radius: float | None = None) -> str:
    """The `Source` that gives this shape."""
    name = f"{family}:{n}:{seed}"
    return name if radius is None else f"{name}:{radius}"


def with_a_count(name: str, count: int) -> str:
    """The name of a target as that of a source: FAMILY and MESH[:UP] get the count."""
    if name in FAMILIES and not Path(name).exists():
        return f"{name}:{count}"
    path, _, up = name.rpartition(":")
    if is_mesh(path) and up.isalpha():
        return f"{path}:{count}:{up}"
    return f"{name}:{count}" if is_mesh(name) else name


@dataclass(frozen=True)
class Source:
    """A shape or trace file, FAMILY:N[:SEED[:RADIUS]] to generate, or MESH:N[:UP] to fill."""

    input: str
    lattice: str | None = None
    largest_component: bool = False
    #: The name of another source, whose tiles are the targets. Its count may be left out.
    into: str | None = None
    #: Whether the file only hands an object to another process, and is gone afterwards.
    is_temporary: bool = False

    @property
    def generated(self) -> tuple[str, int, int] | None:
        match = _GENERATED.fullmatch(self.input)
        return (match["family"], int(match["n"]), int(match["seed"] or 0)) if match else None

    @property
    def filling(self) -> Filling | None:
        return Filling.named(self.input)

    @property
    def file(self) -> str | None:
        """The one that it reads, if any."""
        if self.generated:
            return None
        return self.filling.path if self.filling else self.input

    @property
    def radius(self) -> float | None:
        match = _GENERATED.fullmatch(self.input)
        return float(match["radius"]) if match and match["radius"] else None

    @property
    def stem(self) -> str:
        """For naming outputs after it. The point in a radius starts no suffix."""
        name = self.input if self.generated else Path(self.input).stem
        if self.filling:
            name += self.filling.ending
        return name.replace(":", "-")

    def open(self, connected: bool = True) -> core.Configuration | Trace:
        if self.generated:
            return core.generate(*self.generated, radius=self.radius)
        if self.filling:
            return self.filling.shape()
        return formats.read(self.input, self.lattice, self.largest_component, connected)

    def target(self, count: int) -> core.Configuration | None:
        """The shape that `into` names. A family or mesh without a count gets exactly this one."""
        if self.into is None:
            return None
        name = with_a_count(self.into, count)
        found = Source(name).open(connected=False)
        shape = found.final if isinstance(found, Trace) else found
        return shape if name == self.into else with_count(core.Configuration(shape.array), count)

    def ignored(self) -> dict[str, str]:
        """Those of its options that are set and do not bear on it, each with the reason."""
        reasons = {}
        is_made = self.generated or self.filling
        if self.lattice and (is_made or not formats.has_lattice(self.input, self.lattice)):
            files = "tables of positions" if self.lattice == "world" else "VisibleSim files"
            reasons["lattice"] = f"it is for {files}"
        if self.largest_component and (is_made or self.is_trace):
            reasons["largest_component"] = "it is for shape files"
        return reasons

    @property
    def is_trace(self) -> bool:
        return formats.is_trace(self.input)

    def digest(self) -> str | None:
        if self.generated:
            return None
        if self.filling:
            return self.filling.digest()
        return sha256_of(self.input)
