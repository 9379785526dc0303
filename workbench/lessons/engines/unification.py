"""The lesson on unification, and on the clash that stops a sentence."""

from collections.abc import Iterator, Sequence
from functools import partial

from workbench.figures.diagram import Diagram
from workbench.figures.tree import tree_diagram
from workbench.grammar.features.matrix import Matrix, matrix_of
from workbench.grammar.features.structures import Features
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.grammar.trees import Tree
from workbench.lessons.exercises import Exercise, Figure, choice
from workbench.lessons.scenes import Engine, Example, Scene, listed, rule_text, rules_of
from workbench.parsing.forest import build_tree
from workbench.parsing.parser import Parse, Parser
from workbench.parsing.unification.clash import Clash

_MOST_SENTENCES = 5
_CLASH = "They clash, and nothing is built"


def _unification(example: Example) -> Iterator[Scene]:
    parser = Parser(example.grammar)
    for parse in map(parser.parse, example.corpus.sentences[:_MOST_SENTENCES]):
        trees = [parse.best] if parse.best else _below_clashes(parse) if parse.clash else parse.fragments
        yield from _building(parse, trees)
        values: dict[str, object] = {"sentence": " ".join(parse.tokens)}
        if parse.best:
            values |= {"category": parse.best.category, "count": parse.count_text}
            yield Scene("parsed", values, (partial(_diagram, trees),), rules_of(trees))
        elif parse.clash:
            yield from _clash(parse, parse.clash, trees)
        else:
            yield Scene("failed", values | {"remark": parse.remark}, (partial(_diagram, trees),))


def _below_clashes(parse: Parse) -> Sequence[Tree | str]:
    """Return the largest parts of the bare rules' best tree that can be built with their features."""
    skeleton, unifier = parse.without_features().best, parse.parser.unifier
    assert skeleton and unifier
    forest = unifier.forest(parse.tokens)
    edges = {(edge.label, edge.start, edge.end): edge for edge in reversed(forest.edges)}
    pieces, pending = list[Tree | str](), list[Tree | str]([skeleton])
    while pending:
        if isinstance(node := pending.pop(), str):
            pieces.append(node)
        elif edge := edges.get((node.label, node.start, node.end)):
            pieces.append(build_tree(forest.best_steps(edge)).tree)
        else:
            pending += reversed(node.children)
    return pieces


def _diagram(trees: Sequence[Tree | str], marked: Sequence[Tree | str] = ()) -> Diagram:
    return tree_diagram(trees, lambda node: "new" if any(node is each for each in marked) else None, lambda _: True)


def _building(parse: Parse, trees: Sequence[Tree | str]) -> Iterator[Scene]:
    """Yield a scene for the words, and then one for each phrase of some trees, from the bottom up."""
    nodes = [node for tree in trees if isinstance(tree, Tree) for node in tree.subtrees()]
    built = [node for node in nodes if all(isinstance(child, str) for child in node.children)]
    entries = listed(f"“{' '.join(node.leaves())}” as {node.category}" for node in built)
    values: dict[str, object] = {"sentence": " ".join(parse.tokens), "entries": entries}
    yield Scene("words", values, (partial(_diagram, _pieces(trees, built)),), rules_of(built))
    phrases = [node for node in reversed(nodes) if not any(node is each for each in built)]
    for node in sorted(phrases, key=lambda node: (node.end, -node.start)):
        exercise = _phrase_exercise(parse.grammar, node, partial(_diagram, _pieces(trees, built), node.children))
        built.append(node)
        values = {
            "rule": listed([node.rule]),
            "words": " ".join(node.leaves()),
            "daughters": listed(each.category if isinstance(each, Tree) else f"“{each}”" for each in node.children),
            "category": node.category,
        }
        yield Scene("phrase", values, (partial(_diagram, _pieces(trees, built), [node]),), [node.rule], exercise)


def _pieces(trees: Sequence[Tree | str], built: Sequence[Tree]) -> list[Tree | str]:
    """Return the largest parts of some trees that have been built."""
    pieces, pending, done = list[Tree | str](), list(reversed(trees)), set(map(id, built))
    while pending:
        if isinstance(node := pending.pop(), str) or id(node) in done:
            pieces.append(node)
        else:
            pending += reversed(node.children)
    return pieces


def _clash(parse: Parse, clash: Clash, pieces: Sequence[Tree | str]) -> Iterator[Scene]:
    values: dict[str, object] = {
        "sentence": " ".join(parse.tokens),
        "words": " ".join(parse.tokens[clash.start : clash.end]),
        "rule": rule_text(clash.rule) if clash.rule else "the start symbol",
        "feature": clash.feature,
        "first": f"{clash.values[0]} from {clash.sources[0]}",
        "second": f"{clash.values[1]} from {clash.sources[1]}",
    }
    inside = [each for each in pieces if isinstance(each, Tree) and each.start < clash.end and clash.start < each.end]
    figure = partial(_diagram, pieces, inside)
    why = f"One side has {values['first']}, and the other {values['second']}. Neither gives way to the other."
    wrong = {f"{clash.feature} = {value}": why for value in clash.values} | {f"{clash.feature} stays open": why}
    prompt = (
        f"The parser tries {values['rule']} over “{values['words']}”. What becomes of the values of {clash.feature}?"
    )
    yield Scene("clash", values, (figure,), [clash.rule], choice(prompt, _CLASH, wrong, [figure]))
    if skeleton := parse.without_features().best:
        yield Scene("skeleton", values, (partial(tree_diagram, [skeleton]),), [clash.rule])


def _atoms(features: Features | None) -> dict[str, str]:
    """Return a category's plain values by their paths."""
    atoms, pending = {}, [("", matrix_of(features))] if features else []
    for path, matrix in pending:
        for name, value in matrix.rows:
            if isinstance(value, Matrix):
                pending.append((f"{path}{name}.", value))
            elif value.isalnum() or value in ("+", "-"):
                atoms[path + name] = value
    return atoms


def _phrase_exercise(grammar: Grammar, node: Tree, figure: Figure) -> Exercise | None:
    """Ask for a value that a phrase gets from a daughter."""
    daughters = [child for child in node.children if isinstance(child, Tree)]
    passed = ((pair, each) for pair in _atoms(node.features).items() for each in daughters)
    found = next(((pair, each) for pair, each in passed if pair in _atoms(each.features).items()), None)
    if found is None or node.rule is None:
        return None
    (feature, value), daughter = found
    source = f"{daughter.label} over “{' '.join(daughter.leaves())}” has {feature} = {value}"
    wrong = {
        _CLASH: f"A clash takes two different values. {source}, and nothing says otherwise.",
        f"{feature} stays open": f"The mother is not left open: {source}, and the rule passes that on.",
    }
    for other in _values_of(grammar.rules, feature):
        wrong.setdefault(f"{feature} = {other}", f"Unification only passes values on, and {source}.")
    prompt = f"The parser tries {rule_text(node.rule)} over “{' '.join(node.leaves())}”. "
    return choice(f"{prompt}What becomes of the values of {feature}?", f"{feature} = {value}", wrong, [figure])


def _values_of(rules: Sequence[Rule], feature: str) -> Iterator[str]:
    return filter(None, (_atoms(rule.features).get(feature) for rule in rules))


UNIFICATION = Engine(
    _unification,
    {
        "words": "sentence entries",
        "phrase": "rule words daughters category",
        "parsed": "sentence category count",
        **dict.fromkeys(("clash", "skeleton"), "sentence words rule feature first second"),
        "failed": "sentence remark",
    },
    optional={"skeleton": None},
    takes_features=True,
    fills_one_figure=True,
)
