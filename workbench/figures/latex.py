"""Figures as LaTeX: trees for the forest package, and anything else for TikZ."""

from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Transform

from workbench.figures.diagram import Diagram, drawing
from workbench.figures.style import LIGHT
from workbench.grammar.trees import Tree

_SIGNS = {"α": "alpha", "β": "beta", "ε": "varepsilon", "λ": "lambda", "→": "rightarrow", "•": "bullet", "×": "times"}
_ESCAPES = (
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {sign: f"$\\{name}$" for sign, name in _SIGNS.items()}
    | {chr(code): " " for code in [*range(32), 127]}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
        "-": "{-}",  # two in a row would become a dash
        "−": "$-$",
    }
)


def escaped(text: str) -> str:
    """Spell a text so that LaTeX prints it, and runs nothing in it."""
    return "".join(_ESCAPES.get(character, character) for character in text)


def forest(trees: Sequence[Tree | str]) -> str:
    """Write trees for LaTeX's forest package. Fragments hang from a root that is not drawn."""
    lines = ["\\begin{forest}"]
    pending: list[tuple[Tree | str | None, int]] = [(tree, 1) for tree in reversed(trees)]
    if len(trees) > 1:
        lines.append("[, phantom")
        pending.insert(0, (None, 0))
    while pending:
        node, depth = pending.pop()
        if node is None:
            lines[-1] += "]"
            continue
        text = escaped(node.category if isinstance(node, Tree) else node)
        lines.append(f"{'  ' * depth}[{{{text}}}" + ("" if isinstance(node, Tree) else ", tier=word"))
        pending.append((None, depth))
        pending += [(child, depth + 1) for child in reversed(node.children)] if isinstance(node, Tree) else []
    return "\n".join([*lines, "\\end{forest}", ""])


def tikz(diagram: Diagram) -> str:
    """Write any figure as a TikZ picture, whose text is set in the document's font."""
    renderer = _TikzRenderer(diagram.bounds.width, diagram.bounds.height)
    with drawing():
        figure = diagram.figure(LIGHT, dpi=72)
        figure.patch.set_visible(False)
        figure.draw(renderer)
    opening = "\\begin{tikzpicture}[x=1bp, y=1bp, inner sep=0pt, line join=round]"
    return "\n".join([opening, *renderer.commands, "\\end{tikzpicture}", ""])


class _TikzRenderer(RendererBase):
    """Collects what matplotlib draws. Its own PGF backend would need LaTeX installed, to measure text."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__()
        self.size = width, height
        self.commands = [f"\\useasboundingbox (0,0) rectangle {_point(width, height)};"]

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.size

    def flipy(self) -> bool:
        return False

    def draw_path(self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None) -> None:
        options = [f"fill={_colour(rgbFace)}"] if _is_visible(rgbFace) else []
        if gc.get_linewidth() and _is_visible(gc.get_rgb()):
            options += [f"draw={_colour(gc.get_rgb())}", f"line width={gc.get_linewidth():.2g}bp"]
            options += ["dashed"] * bool(gc.get_dashes()[1])
        if options and (route := " ".join(_segments(path, transform))):
            self.commands.append(f"\\path[{', '.join(options)}] {route};")

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        # The document's font has other widths, so a text hangs from the point that it is aligned by.
        alignment = mtext.get_horizontalalignment() if mtext else "left"
        share, anchor = {"left": (0, "base west"), "center": (0.5, "base"), "right": (1, "base east")}[alignment]
        shift = share * self.get_text_width_height_descent(s, prop, False)[0]
        size = int(prop.get_size_in_points())  # LaTeX's own fonts come in whole sizes
        options = [f"anchor={anchor}", f"text={_colour(gc.get_rgb())}", f"font=\\fontsize{{{size:g}}}{{0}}\\sffamily"]
        options += [f"rotate={angle:g}"] * bool(angle)
        place = f"([shift={{({angle:g}:{shift:.1f}bp)}}]{x:.1f},{y:.1f})" if angle else _point(x + shift, y)
        text = escaped(s).replace("'", r"\textquotesingle{}")  # as around a rule's words
        self.commands.append(f"\\node[{', '.join(options)}] at {place} {{{text}}};")


def _segments(path: Path, transform: Transform) -> Iterator[str]:
    last = 0j
    for values, code in path.iter_segments(transform, simplify=False):
        points = [complex(x, y) for x, y in zip(values[::2], values[1::2], strict=True)]
        if code == Path.CURVE3:  # TikZ has only cubic curves
            points = [last + (points[0] - last) * 2 / 3, points[1] + (points[0] - points[1]) * 2 / 3, points[1]]
        texts, last = [_point(point.real, point.imag) for point in points], points[-1]
        if code in (Path.CURVE3, Path.CURVE4):
            yield ".. controls {} and {} .. {}".format(*texts)
        else:
            yield "-- cycle" if code == Path.CLOSEPOLY else texts[0] if code == Path.MOVETO else f"-- {texts[0]}"


def _point(x: float, y: float) -> str:
    return f"({x:.1f},{y:.1f})"


def _is_visible(colour: Sequence[float] | None) -> bool:
    return colour is not None and (len(colour) < 4 or colour[3] > 0)


def _colour(colour: Sequence[float]) -> str:
    return "{{rgb,255:red,{};green,{};blue,{}}}".format(*(round(255 * part) for part in colour[:3]))
