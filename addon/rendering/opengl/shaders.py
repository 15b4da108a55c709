"""The programs that draw. They give what `building/materials.py` gives in Cycles, in sRGB."""

from typing import NamedTuple

import gpu

from ....core.picture.looks import AGENT_CORE, AGENT_GLOW, AGENT_RIM, AMBIENT, CONTRAST


class Program(NamedTuple):
    """Inputs are written as in GLSL, and parted by commas."""

    attributes: str
    uniforms: str
    passed: str
    vertex: str
    fragment: str
    #: Then its result is premultiplied by its alpha.
    blends: bool = False

    def compile(self) -> gpu.types.GPUShader:
        info = gpu.types.GPUShaderCreateInfo()
        for slot, (kind, name) in enumerate(_declared(self.attributes)):
            info.vertex_in(slot, kind, name)
        for kind, name in _declared(self.uniforms):
            if kind == "SAMPLER2D":
                info.sampler(0, "FLOAT_2D", name)
            else:
                info.push_constant(kind, name)
        between = gpu.types.GPUStageInterfaceInfo("passed")
        for kind, name in _declared(self.passed):
            between.smooth(kind, name)
        if self.passed:
            info.vertex_out(between)
        info.fragment_out(0, "VEC4", "result")
        info.vertex_source(f"void main() {{ {self.vertex} }}")
        info.fragment_source(f"void main() {{ {self.fragment} }}")
        return gpu.shader.create_from_info(info)


def _declared(text: str) -> list[tuple[str, str]]:
    pairs = [part.split() for part in text.split(",") if part]
    return [(kind.upper(), name) for kind, name in pairs]


_PLACE = "gl_Position = matrix * vec4(position, 1.0);"

FLAT = Program("vec3 position", "mat4 matrix, vec4 colour", "", _PLACE, "result = colour;")

#: `gaps` are the distances to a face's four sides, in widths of the outline there.
_INSIDE = """
    vec4 past = (gaps - 1.0) / max(fwidth(gaps), 1e-6) + 0.5;
    float share = clamp(min(min(past.x, past.y), min(past.z, past.w)), 0.0, 1.0);
"""
TILE = Program(
    "vec3 position, vec3 face, vec4 sides",
    "mat4 matrix, vec3 outline",
    "vec3 colour, vec4 gaps",
    _PLACE + "colour = face; gaps = sides;",
    _INSIDE + "result = vec4(sqrt(mix(outline * outline, colour * colour, share)), 1.0);",
)
#: As `TILE`, with an opacity for the line on each side. One thinner than a sample covers less.
WEIGHTED_TILE = Program(
    "vec3 position, vec3 face, vec4 sides, vec4 weights",
    "mat4 matrix, vec3 outline",
    "vec3 colour, vec4 gaps, vec4 opacity",
    _PLACE + "colour = face; gaps = sides; opacity = weights;",
    """
    vec4 reach = max(fwidth(gaps), 1e-6);
    vec4 inked = opacity * clamp((1.0 - gaps) / reach + 0.5, vec4(0.0), min(2.0 / reach, 1.0));
    float most = max(max(inked.x, inked.y), max(inked.z, inked.w));
    vec4 own = opacity * step(most, inked);
    float strength = max(max(max(own.x, own.y), max(own.z, own.w)), 1e-6);
    vec3 line = mix(colour, outline, strength);
    result = vec4(sqrt(mix(colour * colour, line * line, most / strength)), 1.0);
    """,
)
SHELL = Program(
    "vec3 position, vec4 face, vec4 edge, vec4 sides",
    "mat4 matrix",
    "vec4 colour, vec4 outline, vec4 gaps",
    _PLACE + "colour = face; outline = edge; gaps = sides;",
    _INSIDE + "result = mix(outline, colour, share);",
    blends=True,
)

#: A ball of radius 1; `eye` is a direction or a point, and `colour` is in linear light, with the
#: opacity of the ball's core.
AGENT = Program(
    "vec3 position, vec3 rim",
    "mat4 matrix, vec4 eye, vec3 light, vec4 colour",
    "vec3 point, vec3 halo",
    _PLACE + "point = position; halo = rim;",
    f"""
    vec3 normal = normalize(point);
    float facing = dot(normal, normalize(eye.xyz - eye.w * point));
    vec3 lit = colour.rgb * {AGENT_GLOW} * ({AMBIENT} + {CONTRAST} * dot(normal, light));
    vec3 curved = 1.055 * pow(clamp(lit, 1e-6, 1.0), vec3(1.0 / 2.4)) - 0.055;
    vec3 ball = mix(12.92 * lit, curved, step(0.0031308, lit));
    float share = clamp((facing - {AGENT_RIM}) / max(fwidth(facing), 1e-6) + 0.5, 0.0, 1.0);
    float core = clamp((facing - {AGENT_CORE}) / max(fwidth(facing), 1e-6) + 0.5, 0.0, 1.0);
    result = vec4(mix(halo, ball, share), 1.0) * mix(1.0, colour.a, core);
    """,
    blends=True,
)
PROGRAMS = (FLAT, TILE, WEIGHTED_TILE, SHELL, AGENT)


def averaging(grid: int, transparent: bool) -> Program:
    """Each pixel from `grid` by `grid` samples. Squares are near enough to linear light."""
    light = "tap.rgb * tap.rgb / max(tap.a, 1e-6)" if transparent else "tap.rgb * tap.rgb"
    taps = "".join(
        f"tap = texelFetch(samples, corner + ivec2({x}, {y}), 0); total += vec4({light}, tap.a);"
        for y in range(grid)
        for x in range(grid)
    )
    return Program(
        "vec2 position",
        "sampler2D samples",
        "",
        "gl_Position = vec4(position, 0.0, 1.0);",
        f"""
        ivec2 corner = ivec2(gl_FragCoord.xy) * {grid};
        vec4 tap, total = vec4(0.0);
        {taps}
        result = vec4(sqrt(total.rgb / max(total.a, 1e-6)), total.a / {grid * grid}.0);
        """,
    )
