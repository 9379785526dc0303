"""Narrowing a feature grammar: an agreement between daughters, a feature handed up, or a fixed value."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from workbench.acquisition.narrowing.analyses import Analysis, daughters_of
from workbench.acquisition.narrowing.cuts import Cut
from workbench.acquisition.narrowing.witnesses import Witnesses
from workbench.grammar.features.graph import SYNONYMS, TYPE, Cells, merge, reached
from workbench.grammar.features.structures import Features
from workbench.grammar.features.terms import Value
from workbench.grammar.rules import Rule
from workbench.grammar.trees import Tree

FeaturePath = tuple[str, ...]
_Place = tuple[int, FeaturePath]  # in the category at a position of a rule
_Change = tuple[str, tuple[Cut, ...]]
_DEEPEST = 3  # features within features, and rules through which one is handed up
_MOST_CARRIERS = 4


class Agreements:
    """Proposes changes of features, each as the cuts that belong together."""

    def __init__(self, witnesses: Witnesses) -> None:
        self._witnesses, self._rules = witnesses, witnesses.grammar.rules
        self._values: dict[FeaturePath, dict[str, None]] = {}
        for rule in (rule for rule in self._rules if rule.features):
            for position in range(len(rule.categories)):
                for path, value in _values_in(rule.all_features, position).items():
                    self._values.setdefault(path, {}).update({value: None} if isinstance(value, str) else {})

    def against(self, analysis: Analysis) -> Iterator[_Change]:
        """Yield changes that might rule out a tree, each with its kind. Only a trial can tell."""
        for node in analysis.nodes:
            number, daughters = self._witnesses.number(node), daughters_of(node)
            rule = self._rules[number]
            if rule.is_pattern:
                places = [
                    (at, d) for d in daughters for at, name in enumerate(rule.categories) if at and name == d.label
                ]
            else:
                places = list(enumerate(daughters, 1))
            carried = {id(daughter): self._carried(daughter, _DEEPEST) for daughter in daughters}
            for (one, first), (other, second) in itertools.combinations(places, 2):
                yield from self._agreeing(number, one, other, carried[id(first)], carried[id(second)])
            for position, daughter in places:
                for path, value in _values_in(daughter.features).items():
                    yield from self._changed("pass-up", number, _shared(rule, (0, path), (position, path)), path)
                    others = [each for each in self._values.get(path, ()) if isinstance(value, str) and each != value]
                    yield from self._fixing(number, position, path, others)
            for path in self._lacking(rule) if not daughters else ():
                yield from self._fixing(number, 0, path, self._values[path])

    def _fixing(self, number: int, position: int, path: FeaturePath, values: Iterable[str]) -> Iterator[_Change]:
        for value in values:
            yield from self._changed("value", number, _fixed(self._rules[number], position, path, value), path)

    def _changed(self, kind: str, number: int, features: Features | None, path: FeaturePath) -> Iterator[_Change]:
        if features and features != self._rules[number].all_features:
            yield kind, (Cut(number, features=features, feature=".".join(path)),)

    def _agreeing(self, number: int, one: int, other: int, first: "_Carried", second: "_Carried") -> Iterator[_Change]:
        for path, other_path in filter(self._can_agree, itertools.product(first, second)):
            for (a, below), (b, beside) in itertools.product(first[path], second[other_path]):
                if isinstance(a, int) or a != b:
                    features = _shared(self._rules[number], (one, path), (other, other_path))
                    for _, cuts in self._changed("agreement", number, features, other_path):
                        yield "agreement", tuple(dict.fromkeys((*cuts, *below, *beside)))

    def _can_agree(self, paths: tuple[FeaturePath, FeaturePath]) -> bool:
        """Whether two features are one, or have names for values in common, as a verb's OBJCASE and a noun's CASE."""
        common = self._values.get(paths[0], {}).keys() & self._values.get(paths[1], {}).keys()
        return paths[0] == paths[1] or len(common - SYNONYMS.keys()) > 1

    def _carried(self, node: Tree, depth: int) -> "_Carried":
        """Find the values that a node has, or would have if some rules handed them up, with the cuts for that."""
        own = _values_in(node.features)
        found: _Carried = {path: [(value, ())] for path, value in own.items()}
        rule = self._rules[number := self._witnesses.number(node)]
        for position, daughter in enumerate(daughters_of(node) if depth and not rule.is_pattern else (), 1):
            for path, ways in self._carried(daughter, depth - 1).items():
                if path not in own and (features := _shared(rule, (0, path), (position, path))):
                    cut = (Cut(number, features=features),) if features != rule.all_features else ()
                    found.setdefault(path, []).extend((value, (*cut, *cuts)) for value, cuts in ways)
        return {path: ways[:_MOST_CARRIERS] for path, ways in found.items()}

    def _lacking(self, entry: Rule) -> list[FeaturePath]:
        """List the features that other entries of a category have values for, and this one has not."""
        others = (_values_in(rule.features) for rule in self._witnesses.grammar.rules_for(entry.lhs)[:200])
        own = _values_in(entry.features)
        return [path for path in dict.fromkeys(path for each in others for path in each) if path not in own]


_Carried = dict[FeaturePath, list[tuple[Value, tuple[Cut, ...]]]]


def _values_in(features: Features | None, position: int = 0) -> dict[FeaturePath, Value]:
    """Return the atoms and structures under one root, by their paths. Variables and meanings are left out."""
    found: dict[FeaturePath, Value] = {}
    pending: list[tuple[FeaturePath, Value]] = [((), features.roots[position])] if features else []
    for path, value in pending:
        node = features.nodes[value] if features and isinstance(value, int) else None
        if path and (type(node) is tuple or (isinstance(value, str) and not value.startswith("<"))):
            found[path] = value
        if type(node) is tuple and len(path) < _DEEPEST:
            pending += [((*path, name), inner) for name, inner in node if name > TYPE]
    return found


def _shared(rule: Rule, one: _Place, other: _Place) -> Features | None:
    """Return a rule's features with one variable in two places. None if they clash there."""
    features = rule.all_features
    cells: Cells = [*features.nodes, None]
    names = [*features.names, *[""] * (len(features.nodes) - len(features.names))]
    name = "?" + other[1][-1].lower()
    while name in names:
        name += "2"
    return _merged(features, cells, (one, other), len(cells) - 1, [*names, name])


def _fixed(rule: Rule, position: int, path: FeaturePath, value: str) -> Features | None:
    features = rule.all_features
    return _merged(features, list(features.nodes), [(position, path)], value, features.names)


def _merged(
    features: Features, cells: Cells, places: Sequence[_Place], value: Value, names: Sequence[str]
) -> Features | None:
    for position, path in places:
        inner = value
        for depth, name in reversed(list(enumerate(path))):
            # A slash does not unify with its absence, so the new structure must have the root's.
            root = features.nodes[features.roots[position]]
            strict = [pair for pair in root if pair[0] < TYPE] if not depth and type(root) is tuple else []
            cells.append((*strict, (name, inner)))
            inner = len(cells) - 1
        if not merge(cells, inner, features.roots[position]):
            return None
    merged = Features.of(cells, features.roots, names)
    # NLTK's notation can share only variables between the categories of a rule.
    below = [{at for at in reached(merged.nodes, root) if type(merged.nodes[at]) is tuple} for root in merged.roots]
    return merged if sum(map(len, below)) == len(set().union(*below)) else None
