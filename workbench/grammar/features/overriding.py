"""Setting some features of a structure, whatever values they had."""

from workbench.grammar.features.graph import Cells, renumbered
from workbench.grammar.features.structures import Features


def overridden(features: Features, given: Features) -> Features:
    """Return a category's features with the `given` values, at any depth. A given variable drops its feature."""
    offset = len(features.nodes)
    cells: Cells = [*features.nodes, *(renumbered(node, offset) for node in given.nodes)]
    pending, done = [(features.roots[0], given.roots[0] + offset)], set()
    while pending:
        done.add(pair := pending.pop())
        values = dict(cells[pair[0]])
        for name, new in cells[pair[1]]:
            inner = values.get(name), new
            if all(isinstance(each, int) and isinstance(cells[each], tuple) for each in inner):
                pending += [(values[name], new)] if inner not in done else []
            elif isinstance(new, int) and cells[new] is None:
                values.pop(name, None)
            else:
                values[name] = new
        cells[pair[0]] = tuple(sorted(values.items()))
    return Features.of(cells, features.roots, features.names)
