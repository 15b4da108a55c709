// The programs that draw. They give what the add-on's shaders.py and core/picture/faces.py give.

import { STYLE } from "./data.js";
import { SHADE_BASE } from "./depth.js";

const GLSL_CONSTANTS = Object.entries({ ...STYLE.sizes, ...STYLE.light })
  .map(([name, value]) => `const float ${name.toUpperCase()} = float(${value});`)
  .join("\n");

const GLSL_COMMON = `#version 300 es
precision highp float;
${GLSL_CONSTANTS}
uniform mat3 axes;
uniform vec3 target, light;
// The scale across and up, the lift of the target, and the nearness of the eye.
uniform vec4 lens;
// How far before and behind the target things are seen.
uniform vec2 depths;

vec4 projected(vec3 point) {
  vec3 seen = (point - target) * axes;
  float w = 1.0 - seen.z * lens.w;
  float depth = (depths.x - seen.z) * (1.0 + depths.y * lens.w) / (depths.x + depths.y);
  return vec4(seen.xy * lens.xy + vec2(0.0, lens.z * w), 2.0 * depth - w, w);
}
vec3 towards(vec3 point) {
  return normalize(axes[2] + (target - point) * lens.w);
}
vec3 toLinear(vec3 c) {
  return mix(c / 12.92, pow((c + 0.055) / 1.055, vec3(2.4)), step(0.04045, c));
}
vec3 toSrgb(vec3 c) {
  vec3 curved = 1.055 * pow(clamp(c, 1e-6, 1.0), vec3(1.0 / 2.4)) - 0.055;
  return mix(12.92 * c, curved, step(0.0031308, c));
}
`;

/** An instance is a tile, or a see-through shell of its shape. */
export const TILE_SHADERS = [
  `${GLSL_COMMON}
layout(location = 0) in vec4 corner; // and its number in the face
layout(location = 1) in vec4 normal; // and the face's number
layout(location = 2) in vec3 firstSide;
layout(location = 3) in vec3 secondSide;
layout(location = 4) in vec4 beside; // the face at each side
layout(location = 5) in vec4 centre; // and the scale
layout(location = 6) in vec4 fill;
layout(location = 7) in vec4 line;
layout(location = 8) in vec2 style; // the open faces, and the line's width
layout(location = 9) in vec4 shades; // and how much they count
uniform float isFlat, isShell, ground;
// Above 0, tiles are drawn as their heavy lines: so much larger, and behind themselves.
uniform float growth;
// The opacity of lines within a tile and between tiles, and the contrast of its facets.
uniform vec3 lines, shade;
flat out vec4 colour, outline, opacity;
out vec4 gaps;

bool isAlone(vec3 side, vec3 sight) {
  return dot(normal.xyz, sight) - sqrt(3.0) * dot(cross(side, sight), normal.xyz) < EDGEON;
}

bool isOpen(float face) {
  return (int(style.x) >> int(face) & 1) == 1;
}

float weight(vec3 side, vec3 sight, float face) {
  return isAlone(side, sight) || !isOpen(face) ? lines.y : lines.x;
}

// Distances are taken in the picture, so that all lines are even.
float reach(vec3 side, vec3 sight, float slant) {
  // Two faces draw half a line each, but one draws all of it if the other is turned away.
  return (isAlone(side, sight) ? 0.9 : 0.5) * length(cross(side, sight)) / (2.0 * HALFFACE * slant);
}

// Renders blend in linear light. This alpha gives about the same in sRGB.
vec4 premultiplied(vec3 c, float alpha) {
  float grey = (c.r + c.g + c.b) / 3.0;
  float under = abs(grey - ground) > 0.25 ? ground : 0.45;
  float blend = toSrgb(mix(toLinear(vec3(under)), toLinear(vec3(grey)), alpha)).r;
  return vec4(c, 1.0) * (abs(grey - under) > 0.05 ? (blend - under) / (grey - under) : alpha);
}

void main() {
  vec3 sight = towards(centre.xyz + 0.5 * centre.w * normal.xyz);
  float slant = dot(normal.xyz, sight);
  vec4 widths = vec4(0.0, 1.0, 1.0, 0.0);
  float brightness = 1.0;
  opacity = vec4(1.0);
  if (isFlat == 0.0) {
    if (slant < 1e-6 || (growth == 0.0 && !isOpen(normal.w))) {
      gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
      return;
    }
    widths = vec4(
      reach(firstSide, sight, slant), reach(secondSide, sight, slant),
      reach(-firstSide, sight, slant), reach(-secondSide, sight, slant));
    opacity = vec4(
      weight(firstSide, sight, beside.x), weight(secondSide, sight, beside.y),
      weight(-firstSide, sight, beside.z), weight(-secondSide, sight, beside.w));
    brightness = mix(1.0, AMBIENT + CONTRAST * dot(normal.xyz, light), lines.z);
  }
  int face = int(normal.w);
  int level = int(shades[face >> 2]) >> ${Math.log2(SHADE_BASE)} * (face & 3) & ${SHADE_BASE - 1};
  float darkness = shades.w * float(level) / ${SHADE_BASE - 1}.0;
  // A corner lies on two sides, and across the face from the other two.
  vec4 across = step(1.5, mod(corner.w - vec4(0.0, 1.0, 2.0, 3.0), 4.0));
  gaps = mix(across / max(widths * style.y, 1e-6), vec4(9.0), equal(widths * style.y, vec4(0.0)));
  colour = premultiplied(mix(toSrgb(toLinear(fill.rgb) * brightness), shade, darkness), fill.a);
  outline = premultiplied(line.rgb, line.a);
  // A shell is a little nearer, for a depth buffer that cannot tell it from the tile inside.
  vec3 point = centre.xyz + centre.w * corner.xyz;
  gl_Position = projected(point + 0.02 * isShell * towards(point));
  if (growth > 0.0) {
    // In perspective it would shrink as it goes back.
    float nearness = lens.w / length(axes[2] + (target - centre.xyz) * lens.w);
    float jump = ${STYLE.depth.jump.toFixed(3)};
    point = centre.xyz - jump * towards(centre.xyz) + growth * (1.0 + jump * nearness) * corner.xyz;
    gl_Position = projected(point);
    colour = outline;
  }
}`,
  `${GLSL_COMMON}
uniform float isShell;
uniform vec3 lines;
flat in vec4 colour, outline, opacity;
in vec4 gaps;
out vec4 result;

void main() {
  vec4 past = (gaps - 1.0) / max(fwidth(gaps), 1e-6) + 0.5;
  float share = clamp(min(min(past.x, past.y), min(past.z, past.w)), 0.0, 1.0);
  vec4 solid = sqrt(mix(outline * outline, colour * colour, share));
  result = mix(solid, mix(outline, colour, share), isShell);
  if (lines.x < 1.0) {
    // A line that is thinner than a pixel covers less of it.
    vec4 inked = opacity * clamp(1.0 - past, vec4(0.0), min(2.0 / max(fwidth(gaps), 1e-6), 1.0));
    result = mix(colour, outline, max(max(inked.x, inked.y), max(inked.z, inked.w)));
  }
}`,
];

/** A rod is a flat strip that faces the eye. */
export const ROD_SHADERS = [
  `${GLSL_COMMON}
uniform vec4 start, end; // and the radius there

void main() {
  vec4 point = gl_VertexID < 2 ? start : end;
  vec3 aside = cross(end.xyz - start.xyz, towards(point.xyz));
  float hand = float(2 * (gl_VertexID & 1) - 1);
  gl_Position = projected(point.xyz + hand * point.w * aside / max(length(aside), 1e-6));
}`,
  `${GLSL_COMMON}
uniform vec3 colour;
out vec4 result;

void main() {
  result = vec4(colour, 1.0);
}`,
];

export const [BALL, RING, DIAMOND] = [0, 1, 2];

/** A mark faces the eye, and shows through the tiles. */
export const MARK_SHADERS = [
  `${GLSL_COMMON}
uniform vec4 centre; // and the radius
out vec2 spot;

void main() {
  spot = 1.6 * (2.0 * vec2(gl_VertexID & 1, gl_VertexID >> 1) - 1.0);
  gl_Position = projected(centre.xyz + axes * vec3(centre.w * spot, 0.0));
}`,
  `${GLSL_COMMON}
uniform vec4 colour; // and the opacity of a ball's core, or the radius of a ring's hole
uniform vec3 halo;
uniform float shape;
in vec2 spot;
out vec4 result;

float within(float value, float limit) {
  return clamp((limit - value) / max(fwidth(value), 1e-6) + 0.5, 0.0, 1.0);
}

void main() {
  float radius = length(spot);
  if (shape == ${BALL}.0) {
    vec3 normal = axes * vec3(spot, sqrt(max(1.0 - radius * radius, 0.0)));
    vec3 ball = toSrgb(toLinear(colour.rgb) * GLOW * (AMBIENT + CONTRAST * dot(normal, light)));
    float core = mix(1.0, colour.a, within(radius, sqrt(1.0 - CORE * CORE)));
    result = vec4(mix(halo, ball, within(radius, sqrt(1.0 - RIM * RIM))), 1.0);
    result *= core * within(radius, 1.0);
  } else {
    float away = shape == ${RING}.0 ? radius : abs(spot.x) + abs(spot.y);
    float hole = colour.a > 0.0 ? within(away, colour.a) : 0.0;
    result = vec4(colour.rgb, 1.0) * (within(away, 1.0) - hole);
  }
}`,
];
