"""A drawing as TikZ, in a file that can be both \\input and compiled on its own."""

import unicodedata

from .model import STYLES, Drawing, Shape, Text, hex_code, number, plain

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
)
_GREEK += "sigma tau upsilon phi chi psi omega"
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_SYMBOLS = {
    **{
        chr(0x3B1 + i): "o" if name == "o" else "\\" + name for i, name in enumerate(_GREEK.split())
    },
    **{letter: "\\" + name for letter, name in zip("ΓΔΘΛΞΠΣΥΦΨΩ", _CAPITALS.split(), strict=True)},
    **{digit: f"{{}}_{i}" for i, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{digit: f"{{}}^{i}" for i, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{"−": "-", "≤": r"\leq", "≥": r"\geq", "→": r"\to", "∈": r"\in", "≈": r"\approx"},
}
_ESCAPES = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "-": "-{}",
    **{sign: f"${code}$" for sign, code in _SYMBOLS.items()},
}


def escape(text: str) -> str:
    return "".join(_ESCAPES.get(c, c) for c in unicodedata.normalize("NFC", plain(text)))


def _colour_names(drawing: Drawing) -> dict[str, str]:
    """Tile colours are numbered from the brightest, which by layer is the lowest."""
    tiles = sorted(
        (n for n in drawing.colours if n.startswith("Tile")),
        key=lambda n: (-sum(drawing.colours[n]), n),
    )
    others = {name: f"rhombot{name}" for name in drawing.colours if name not in tiles}
    return others | {name: f"rhombotTile{index}" for index, name in enumerate(tiles)}


def write(drawing: Drawing, comment: str = "") -> str:
    names, corner = _colour_names(drawing), f"({number(drawing.width)},{number(drawing.height)})"
    paper = f"{number(drawing.width)}mm,{number(drawing.height)}mm"
    used = dict.fromkeys(item.style for item in drawing.items if isinstance(item, Shape))
    lines = [
        "% Made by Rhombot. \\input it after \\usepackage{tikz}, or compile it as it is.",
        "% To override, say beforehand: \\definecolor{rhombotAgent}{HTML}{000000}",
        "% or \\tikzset{rhombot tile/.style={line width=0.3mm}}",
        *([f"% {plain(comment)}"] if comment else []),
        r"\ifdefined\tikzpicture\def\rhombotEnd{}\else",
        rf"\documentclass{{article}}\usepackage[papersize={{{paper}}},margin=0pt]{{geometry}}",
        r"\usepackage{tikz}\def\rhombotEnd{\egroup\shipout\box0\end{document}}",
        r"\begin{document}\hoffset-1in\voffset-1in\setbox0\hbox\bgroup\fi",
        r"\begingroup",
        *(
            rf"\providecolor{{{names[n]}}}{{HTML}}{{{hex_code(drawing.colours[n])}}}%"
            for n in names
        ),
        r"\begin{tikzpicture}[x=1mm, y=1mm, line join=round,",
        *(f"  rb {name}/.style={{{_style(drawing, name)}, rhombot {name}/.try}}," for name in used),
        r"  rb label/.style={text=rhombotInk, inner sep=0,",
        r"    font=\fontsize{8}{10}\selectfont, rhombot label/.try}]",
        rf"\clip (0,0) rectangle {corner};",
        *([rf"\fill[rhombotGround] (0,0) rectangle {corner};"] if "Ground" in names else []),
        *(_text(item) if isinstance(item, Text) else _shape(item, names) for item in drawing.items),
        r"\end{tikzpicture}%",
        r"\endgroup\rhombotEnd",
    ]
    return "\n".join(lines) + "\n"


def _style(drawing: Drawing, name: str) -> str:
    style = STYLES[name]
    if not style.width:
        return "draw=none"
    ends = (
        "dash pattern=on {}mm off {}mm".format(*style.dashes) if style.dashes else "line cap=round"
    )
    return f"draw=rhombot{style.colour}, line width={number(drawing.line_width(name))}mm, {ends}"


def _shape(shape: Shape, names: dict[str, str]) -> str:
    options = [f"rb {shape.style}"]
    if paint := shape.fill:
        shade = f"!{paint.brightness}!black" if paint.brightness < 100 else ""
        options.insert(0, f"fill={names[paint.name]}{shade}")
        if paint.opacity < 1:
            options.insert(1, f"fill opacity={number(paint.opacity)}")
    if shape.stroke and STYLES[shape.style].width:
        options.append(f"draw={names[shape.stroke]}")
    if shape.width:
        options.append(f"line width={number(shape.width)}mm")
    route = "--".join(f"({number(x)},{number(y)})" for x, y in shape.points.tolist())
    end = f" circle[radius={number(shape.radius)}]" if shape.radius else "--cycle" * shape.closed
    return rf"\path[{','.join(options)}] {route}{end};"


def _text(text: Text) -> str:
    (x, y), anchor = text.baseline, "base west" if text.align == "left" else "base"
    code = text.tex or escape(text.text)
    return rf"\node[anchor={anchor},rb label] at ({number(x)},{number(y)}) {{{code}}};"
