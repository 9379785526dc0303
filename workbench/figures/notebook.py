"""How trees and graphs show themselves in a Jupyter notebook."""

import networkx as nx

from workbench.figures.and_or import and_or_diagram, choose_nodes
from workbench.figures.export import inline_svg
from workbench.figures.tree import tree_diagram
from workbench.grammar.trees import Tree


def tree_svg(tree: Tree) -> str:
    return inline_svg(tree_diagram([tree]))


def graph_svg(graph: "nx.DiGraph[int]") -> str | None:
    """None, and so plain text, for a graph that has lost its top node."""
    return inline_svg(and_or_diagram(graph, choose_nodes(graph, None))) if 0 in graph else None
