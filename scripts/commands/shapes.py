"""The commands `generate`, `info` and `convert`."""

from pathlib import Path

from ... import core
from ...core.formats import WRITTEN
from ...core.formats.trace_file import write_steps
from ...core.generators import FAMILIES
from ...core.generators.sphere import RADIUS
from ...core.media.suffixes import KINDS
from ...core.shapes.editing import recentred
from ...core.shapes.graph import require_connected
from ...core.trace.summary import describe_shape
from ...core.utils.errors import warn
from ...core.utils.files import expanded, release
from ..console import say
from ..jobs.mesh_files import UPRIGHT, Filling, is_mesh
from ..jobs.origin import origin
from . import (
    Commands,
    Options,
    Parser,
    add_command,
    add_json,
    add_output,
    add_source,
    show,
    source_of,
)


def add_commands(commands: Commands) -> None:
    """Add this module's subcommands, with their flags."""
    listing = "".join(f"  {name:<13}{family.description}\n" for name, family in FAMILIES.items())
    parser = add_command(
        commands, generate, "sphere -n 40 --seed 7 -o shape.json", f"families:\n{listing}\n"
    )
    parser.add_argument(
        "family",
        type=expanded,
        metavar="FAMILY|MESH",
        help="see below; or an STL, OBJ, PLY or glTF file to fill",
    )
    parser.add_argument("-n", type=int, required=True, help="the number of tiles")
    parser.add_argument("--seed", type=int, default=0, help="(default: 0)")
    add_radius(parser)
    parser.add_argument(
        "--up", choices=UPRIGHT, help="the axis of a mesh that points up (default: z; in glTF, y)"
    )
    add_output(parser, "SHAPE", "a .json, .csv or .xml file")

    parser = add_command(commands, info, "shape.json")
    add_source(parser, "SHAPE|TRACE|OUTPUT")
    add_json(parser)

    parser = add_command(commands, convert, "run.trace --step last -o icicle.csv")
    add_source(parser)
    add_output(parser, "OUT", "a .json, .csv or .xml file")
    parser.add_argument("--step", metavar="STEP", help="write this step of a trace as a shape")
    parser.add_argument(
        "--states", action="store_true", help="in a table of steps, give the state after each"
    )
    parser.add_argument("--format", choices=WRITTEN, help="(default: by the suffix)")
    parser.add_argument(
        "--recentre", action="store_true", help="move the agent's node to the origin"
    )


def add_radius(parser: Parser) -> None:
    parser.add_argument(
        "--radius",
        type=float,
        metavar="R",
        help=f"of the sphere family's ball, in units of the cube root of n (default: {RADIUS:g})",
    )


def generate(options: Options) -> None:
    """Generate a connected shape, or fill a mesh with about N tiles."""
    shape = _filled(options) if is_mesh(options.family) else _of_family(options)
    core.write_shape(shape, options.output)
    say(f"wrote {options.output}: {len(shape)} tiles")


def _filled(options: Options) -> core.Configuration:
    if options.radius is not None:
        raise core.InputError("only the sphere family has a radius, and a mesh has none")
    if options.seed:
        warn("seed has no effect: a mesh is filled in one way")
    return Filling(options.family, options.n, options.up).shape()


def _of_family(options: Options) -> core.Configuration:
    if Path(options.family).suffix:
        raise core.InputError(f"{options.family}: a mesh is a .stl, .obj, .ply, .gltf or .glb file")
    if options.up:
        warn("up has no effect: it is for meshes")
    return core.generate(options.family, options.n, options.seed, options.radius)


def info(options: Options) -> None:
    """Describe a shape or a trace, or tell how a picture was made."""
    if Path(options.input).suffix.lower() in (*KINDS, ".pptx"):
        show(origin(Path(options.input), options.json), options.json)
        return
    found = source_of(options).open(connected=False)
    show(
        core.summarise(found) if isinstance(found, core.Trace) else describe_shape(found),
        options.json,
    )


def convert(options: Options) -> None:
    """Convert a shape to another format, or a trace to a CSV of its steps."""
    is_xml = options.format == "visiblesim" or options.output.lower().endswith(".xml")
    found = source_of(options, *(["lattice"] if is_xml else [])).open(connected=False)
    if isinstance(found, core.Trace):
        if options.step is None and not options.format and options.output.lower().endswith(".csv"):
            if options.recentre:
                say("warning: --recentre has no effect on a table of steps; give a --step")
            write_steps(found, options.output, options.states)
            return
        found = found.at(options.step or "last")
    elif options.step not in (None, "first", "0"):
        raise core.InputError(
            f"{options.input} is a shape, and has no steps; `rhombot run` makes a trace"
        )
    else:
        release(options.input)  # A shape may be converted in place.
    try:
        require_connected(found.tiles)
    except core.InputError as error:
        say(f"warning: {options.input}: {error}")
    if options.recentre:
        found = recentred(found)
    core.write_shape(found, options.output, options.format, options.lattice)
