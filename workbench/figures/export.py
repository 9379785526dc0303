"""Figures as SVG, PDF, PNG and LaTeX; trees as brackets; graphs as GraphML and DOT."""

import io
import re
from collections.abc import Callable, Sequence
from typing import Any

import networkx as nx

from workbench.figures.diagram import Diagram, drawing
from workbench.figures.latex import forest, tikz
from workbench.figures.style import LIGHT
from workbench.grammar.trees import Tree

PICTURES = "svg", "pdf", "png", "tex"  # the formats that every figure has
_PNG_DPI, _MOST_PIXELS = 200, 16_000  # along one side
# Text stays text, so that it can be searched and edited; ids are the same from run to run.
TEXT_AS_TEXT = {"svg.fonttype": "none", "svg.hashsalt": "workbench", "pdf.fonttype": 42}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def picture(diagram: Diagram, kind: str) -> bytes:
    """Render the whole figure on white, as 'svg', 'pdf' or 'png'."""
    data = io.BytesIO()
    with drawing(TEXT_AS_TEXT):
        figure = diagram.figure(LIGHT)
        dpi = min(_PNG_DPI, _MOST_PIXELS / max(figure.get_size_inches()))
        figure.savefig(data, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
    return _for_xml(data.getvalue().decode()).encode() if kind == "svg" else data.getvalue()


def inline_svg(diagram: Diagram) -> str:
    """Render SVG for a web page or a notebook, whose machine may lack the font."""
    text = picture(diagram, "svg").decode()
    return text[text.index("<svg") :].replace("'DejaVu Sans'", "'DejaVu Sans', Verdana, sans-serif")


def _for_xml(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)


def brackets(trees: Sequence[Tree | str]) -> str:
    return "".join(f"{tree.pretty() if isinstance(tree, Tree) else tree}\n" for tree in trees)


def _plain(graph: "nx.DiGraph[Any]") -> "nx.DiGraph[Any]":
    """Copy a graph, with only numbers and strings as attributes and a label on each node."""

    def values(data: dict[str, Any]) -> dict[str, Any]:
        return {key: value if isinstance(value, int | float) else _for_xml(str(value)) for key, value in data.items()}

    plain: nx.DiGraph[Any] = nx.DiGraph()
    for node, data in graph.nodes(data=True):
        label = data.get("rule") or " ".join(filter(None, (data.get("kind", "").upper(), data.get("category"))))
        plain.add_node(node, **values({"label": label} | data))
    plain.add_edges_from((a, b, values(data)) for a, b, data in graph.edges(data=True))
    return plain


def graphml(graph: "nx.DiGraph[Any]") -> str:
    return "\n".join(nx.generate_graphml(_plain(graph))) + "\n"


def dot(graph: "nx.DiGraph[Any]") -> str:
    def attributes(data: dict[str, Any]) -> str:
        escaped = (
            str(value).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for value in data.values()
        )
        return ", ".join(f'"{key}"="{value}"' for key, value in zip(data, escaped, strict=True))

    plain = _plain(graph)
    nodes = [f"  {node} [{attributes(data)}];" for node, data in plain.nodes(data=True)]
    edges = [f"  {a} -> {b} [{attributes(data)}];" for a, b, data in plain.edges(data=True)]
    return "\n".join(["digraph {", "  rankdir=LR;", "  node [shape=box];", *nodes, *edges, "}", ""])


def formats(diagram: Diagram) -> dict[str, tuple[str, Callable[[], bytes]]]:
    """List a diagram's export formats by file suffix: each one's name, and the function that writes it."""
    found: dict[str, tuple[str, Callable[[], bytes]]] = {
        "svg": ("SVG picture", lambda: picture(diagram, "svg")),
        "pdf": ("PDF picture", lambda: picture(diagram, "pdf")),
        "png": ("PNG picture", lambda: picture(diagram, "png")),
    }
    trees, graph = diagram.trees, diagram.graph
    if trees:
        found["txt"] = "Brackets", lambda: brackets(trees).encode()
        found["tex"] = "LaTeX, for the forest package", lambda: forest(trees).encode()
    else:
        found["tex"] = "LaTeX, for the TikZ package", lambda: tikz(diagram).encode()
    if graph is not None:
        found["graphml"] = "GraphML, the whole graph", lambda: graphml(graph).encode()
        found["dot"] = "DOT, the whole graph", lambda: dot(graph).encode()
    return found
