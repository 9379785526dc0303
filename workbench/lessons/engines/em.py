"""The lesson on trellis EM."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, pairwise

from workbench.execution.steps import finish
from workbench.figures.plots import Series, curves
from workbench.figures.tree import tree_diagram
from workbench.figures.trellis import path_nodes, trellis_diagram
from workbench.grammar.trees import Tree
from workbench.lessons.engines.rule_values import MOVE, evidence, moved_most, rule_bars, share_exercise
from workbench.lessons.exercises import calculation
from workbench.lessons.scenes import Engine, Example, Scene, rules_of
from workbench.parsing.forest import ScoredTree
from workbench.parsing.parser import Parse, Parser
from workbench.problems import counted, refusal
from workbench.training.learner import Model
from workbench.training.network_trellis import NetworkTrellis, Quantity
from workbench.training.options import TrainingOptions
from workbench.training.run import Training, train_steps
from workbench.training.trellis import Trellis, probability_text

_MOST_TERMS, _MOST_TREES = 3, 50
_EM_ITERATIONS = 6
_LEAST_MOVE = 0.01  # of some probability, for an iteration to be shown


def _require_parse(parse: Parse) -> Parse:
    if parse.log_prob is None or parse.log_prob == -math.inf:
        cause = parse.remark if not parse.parsed else "its probability is 0"
        raise refusal("sentence", f"this lesson needs a sentence that parses; {cause}")
    return parse


def _em(example: Example) -> Iterator[Scene]:
    parse = _require_parse(Parser(example.grammar).parse(example.tokens))
    rivals = list(islice(parse.trees(), 2))
    if len(rivals) > 1:
        yield _hidden(parse, rivals)
    yield from _paths(parse)
    partials: list[object] = []
    options = TrainingOptions(prior=0, iterations=_EM_ITERATIONS)
    final = finish(train_steps(example.grammar, example.corpus, options), lambda step: partials.append(step.partial))
    for before, after in pairwise([*(each for each in partials if isinstance(each, Training)), final]):
        if after.iterations == 1 or abs(after.estimate.values - before.estimate.values).max() > _LEAST_MOVE:
            yield _em_iteration(example, before, after)
    trained = Parser(final.grammar).parse(example.tokens)
    if best := trained.best:
        values: dict[str, object] = {
            "was": _share(parse, best),
            "share": _share(trained, best),
            "words": example.words(),
        }
        event = "kept" if best == rivals[0].tree else "turned"
        trees = [best] if event == "kept" else [best, rivals[0].tree]
        yield Scene(event, values, tuple(partial(tree_diagram, [tree]) for tree in trees), rules_of([best]))


def _share(parse: Parse, tree: Tree) -> str:
    """Say how much of a sentence's probability a tree has."""
    own = next((each.log_prob for each in islice(parse.trees(), _MOST_TREES) if each.tree == tree), -math.inf)
    return f"{math.exp(own - (parse.log_prob or 0)) if own > -math.inf else 0:.0%}"


def _hidden(parse: Parse, rivals: Sequence[ScoredTree]) -> Scene:
    """Make the scene with an ambiguous sentence's two best trees."""
    first, second = (math.exp(each.log_prob) for each in rivals)
    total, figures = math.exp(parse.log_prob or 0), tuple(partial(tree_diagram, [each.tree]) for each in rivals)
    values: dict[str, object] = {"words": " ".join(parse.tokens), "count": parse.count_text}
    values |= {"first": _share(parse, rivals[0].tree), "second": _share(parse, rivals[1].tree)}
    rest = f", and all its trees together {total:.3g}" * (parse.count > 2)
    prompt = f"These trees of “{values['words']}” have the probabilities {first:.3g} and {second:.3g}{rest}. "
    slips = [(first, "That is its probability. Its share is that, divided by the sentence's.")]
    slips += [
        (0.5, "The trees do not count equally, but by their probabilities."),
        (1, "EM counts all trees, not just the best."),
    ]
    hint = "Divide its probability by that of the sentence."
    exercise = calculation(
        f"{prompt}With which share does EM count the first?", first / (total or 1), hint, slips, figures
    )
    one, other = (set(rules_of([each.tree])) for each in rivals)
    return Scene("hidden", values, figures, one ^ other, exercise)


def _paths(parse: Parse) -> Iterator[Scene]:
    """Yield the scenes for α, forward along the best path, and then for β, backward."""
    network = NetworkTrellis(Trellis(parse), parse.grammar.start, 0, len(parse.tokens))
    tree, steps = network.best_path()
    path = [node for nodes in path_nodes(network, steps) for node in nodes]
    passes: list[tuple[Quantity, str]] = [("alpha", "α"), ("beta", "β")]
    for quantity, letter in passes:
        for node in path if quantity == "alpha" else reversed(path):
            terms = network.terms(node, quantity)
            shown, more = [term.factors for term in terms[:_MOST_TERMS]], " + …" * (len(terms) > _MOST_TERMS)
            values: dict[str, object] = {
                "node": network.name(letter, node),
                "terms": " + ".join(" × ".join(probability_text(value) for _, value in each) for each in shown) + more,
                "factors": " + ".join(" × ".join(name for name, _ in each) for each in shown) + more,
                "value": probability_text(getattr(network, quantity)(node)),
            }
            figures = partial(trellis_diagram, network, quantity, [node]), partial(tree_diagram, [tree])
            yield Scene(quantity, values, figures, [tree.rule])
    values = {"words": " ".join(parse.tokens), "probability": probability_text(network.trellis.log_prob)}
    figures = partial(trellis_diagram, network, "posterior"), partial(tree_diagram, [tree])
    yield Scene("posterior", values, figures, [tree.rule])


def _em_iteration(example: Example, before: Training, after: Training) -> Scene:
    old, new = before.estimate.values, after.estimate.values
    counts = Model(example.grammar).weighed(old).expect(evidence(example), True).counts
    number, values = moved_most(example, old, new)
    values |= {
        "iteration": after.iterations,
        "sentences": counted(after.sentences, "sentence"),
        "uses": f"{counts[number]:.3g}",
        "old": f"{before.log_likelihood[-1]:.2f}",
        "new": f"{after.log_likelihood[-1]:.2f}",
    }
    curve = partial(curves, [Series("", after.curve)], "iteration", "log-likelihood")
    question = (
        f"In iteration {after.iterations}, the expected counts are {{counts}}. Which probability does {{rule}} get?"
    )
    exercise = share_exercise(example, question, number, counts) if after.iterations <= 2 else None
    figures = rule_bars(example, "probability", before=old, after=new), curve
    return Scene("iteration", values, figures, [example.grammar.rules[number]], exercise)


_NODE = "node terms factors value"
EM = Engine(
    _em,
    {"hidden": "words count first second", "alpha": _NODE, "beta": _NODE, "posterior": "words probability"}
    | {"iteration": f"{MOVE} sentences uses old new"}
    | dict.fromkeys(("turned", "kept"), "words was share"),
    optional=dict.fromkeys(("hidden", "turned", "kept")),
)
