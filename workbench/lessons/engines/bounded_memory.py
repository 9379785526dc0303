"""The lessons on HOLA and SPAN, which learn without keeping the corpus."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from workbench.figures.plots import Series, curves, histogram_bars
from workbench.figures.tree import tree_diagram
from workbench.grammar.grammar import Grammar
from workbench.grammar.parameters import Parameters, Vector
from workbench.lessons.engines.rule_values import MOVE, evidence, moved_most, rule_bars, share_exercise, watched_rules
from workbench.lessons.exercises import Exercise, Figure, calculation, choice
from workbench.lessons.scenes import Engine, Example, Scene, listed, rule_text
from workbench.parsing.parser import Parser
from workbench.problems import counted, refusal
from workbench.training.hola import Hola
from workbench.training.learner import Learner, Model, finite_sum
from workbench.training.options import TrainingOptions
from workbench.training.run import train
from workbench.training.span import Span
from workbench.training.trellis import probability_text

_HOLA_ITERATIONS = (1, 2, 3, 4, 5, 10, 50)
_SPAN_ITERATIONS = (1, 2, 3, 4, 10, 30, 100, 300)


def _run_to(learner: Learner, iteration: int) -> Vector:
    """Train up to an iteration, and return the values from just before it."""
    learner.learn(iteration - learner.iteration - 1)
    before = learner.estimate.values
    learner.learn(1)
    return before


def _require_parses(learner: Learner) -> None:
    if not learner.observed:
        raise refusal("corpus", "this lesson needs a sentence that parses")


def _against_em(example: Example, history: dict[int, Vector]) -> Scene:
    """Make the scene that compares a learner's values, by iteration, with what batch EM reaches."""
    model, best = Model(example.grammar), train(example.grammar, example.corpus, TrainingOptions(prior=0))

    def log_likelihood(values: Vector) -> float:
        return finite_sum(model.weighed(values).expect(evidence(example), False).log_totals)[0]

    def probability(grammar: Grammar) -> str:
        log_prob = Parser(grammar).parse(example.tokens).log_prob
        return probability_text(-math.inf if log_prob is None else log_prob)

    points, last = [(iteration, log_likelihood(values)) for iteration, values in history.items()], max(history)
    values: dict[str, object] = {
        "words": example.words(),
        "was": probability(example.grammar),
        "probability": probability(Parameters(example.grammar).grammar_with(history[last])),
        "frequency": f"{evidence(example).count(example.tokens) / len(example.corpus):.3g}",
        "old": f"{points[0][1]:.2f}",
        "new": f"{points[-1][1]:.2f}",
        "best": f"{best.log_likelihood[-1]:.2f}",
    }
    series = [
        Series("this method", points),
        Series("batch EM's result", [(x, best.log_likelihood[-1]) for x in (0, last)], 1),
    ]
    curve = partial(curves, series, "iteration", "log-likelihood")
    return Scene("end", values, (curve, rule_bars(example, "probability", start=history[0], end=history[last])))


def _hola(example: Example) -> Iterator[Scene]:
    hola, rules = Hola(Model(example.grammar), TrainingOptions(method="hola", published=True)), example.grammar.rules
    hola.observe(example.corpus)
    _require_parses(hola)
    counts, watched, history = hola.observed_counts, watched_rules(example), {0: hola.estimate.values}
    values: dict[str, object] = {
        "strings": counted(hola.observed, "string"),
        "counts": listed(f"{counts[number]:.4g}" for number in watched),
    }
    shown = [rules[number] for number in watched]
    yield Scene("observed", values, (rule_bars(example, "uses in all parses", observed=counts),), shown)
    values = {"shares": listed(f"{hola.shares[0][number]:.2f}" for number in watched)}
    exercise = share_exercise(
        example, "The counts are {counts}. Which share does HOLA keep for {rule}?", watched[0], counts
    )
    figure = rule_bars(example, "share of its category", observed=hola.shares[0])
    yield Scene("normalised", values, (figure,), shown, exercise)
    for iteration in _HOLA_ITERATIONS:
        before, (observed, sampled) = _run_to(hola, iteration), hola.shares
        history[iteration] = after = hola.estimate.values
        number, values = moved_most(example, before, after)
        values |= {"iteration": iteration, "observed": f"{observed[number]:.2f}", "sampled": f"{sampled[number]:.2f}"}
        figure = rule_bars(example, "share of its category", observed=observed, sampled=sampled)
        exercise = _direction_exercise(values, figure) if iteration <= 2 else None
        figures = figure, rule_bars(example, "probability", before=before, after=after)
        yield Scene("iteration", values, figures, [rules[number]], exercise)
    yield _against_em(example, history)


def _direction_exercise(values: dict[str, object], figure: Figure) -> Exercise | None:
    observed, sampled, before, after = (float(str(values[key])) for key in ("observed", "sampled", "before", "after"))
    if (observed - sampled) * (after - before) <= 0:
        return None
    right, wrong = ("It rises", "It falls") if after > before else ("It falls", "It rises")
    reasons = {
        wrong: f"Its own strings use the rule too {'rarely' if after > before else 'often'} already.",
        f"It becomes {observed:.2f}": "The corpus's share is a target for the samples. It is not copied.",
        "It stays": "It stays only when the two shares are equal.",
    }
    prompt = f"{values['rule']} has the share {sampled:.2f} in HOLA's own strings, and {observed:.2f} in the corpus. "
    return choice(f"{prompt}What happens to its probability?", right, reasons, [figure])


def _span(example: Example) -> Iterator[Scene]:
    span, number = Span(Model(example.grammar), TrainingOptions(method="span")), watched_rules(example)[0]
    rule, sentences, history = example.grammar.rules[number], example.corpus.sentences, {0: span.estimate.values}

    def histograms() -> Figure:
        return partial(histogram_bars, span.histograms[0][number], span.histograms[1][number], rule_text(rule))

    for batch in filter(None, (sentences[:1], sentences[1:2], sentences[2:])):
        earlier = span.histograms[0][number].copy()
        span.observe(batch)
        bins = listed(f"{count:.0f} with {uses}" for uses, count in enumerate(span.histograms[0][number]) if count)
        what = f"“{batch[0]}”" if len(batch) == 1 else f"{len(batch)} more sentences"
        grown = _grown_bins(earlier, span.histograms[0][number]) if len(batch) == 1 else []
        exercise = _bin_exercise(example, batch[0].tokens, rule_text(rule), grown[0]) if grown else None
        yield Scene(
            "observed", {"sentences": what, "rule": rule_text(rule), "bins": bins}, (histograms(),), [rule], exercise
        )
    _require_parses(span)
    for iteration in _SPAN_ITERATIONS:
        event, values, moves = _span_iteration(example, span, number, iteration)
        history[iteration] = span.estimate.values
        yield Scene(event, values, (histograms(), moves), [rule])
    yield _against_em(example, history)


def _grown_bins(before: Vector, after: Vector) -> list[int]:
    return [uses for uses, count in enumerate(after) if count > (before[uses] if uses < len(before) else 0)]


def _bin_exercise(example: Example, tokens: Sequence[str], rule: str, uses: int) -> Exercise:
    prompt = f"A bin holds the sentences that use {rule} so many times. Into which does “{' '.join(tokens)}” go?"
    hint = "Count the nodes that this rule builds. With several trees, take their mean, and round it."
    return calculation(prompt, uses, hint, [], [partial(tree_diagram, Parser(example.grammar).parse(tokens).fragments)])


def _span_iteration(example: Example, span: Span, number: int, iteration: int) -> tuple[str, dict[str, object], Figure]:
    """Run up to an iteration. Returns its event and blanks for one rule, and a figure of the moves."""
    span.learn(iteration - span.iteration - 1)
    earlier, before = span.entropies, _run_to(span, iteration)
    assert span.entropies is not None
    values = {
        "iteration": iteration,
        "rule": rule_text(example.grammar.rules[number]),
        "before": f"{before[number]:.3f}",
        "after": f"{span.estimate.values[number]:.3f}",
        "entropy": f"{span.entropies[number]:.4f}",
        "earlier": "" if earlier is None else f"{earlier[number]:.4f}",
    }
    event = "first" if earlier is None else "closer" if span.entropies[number] < earlier[number] else "further"
    return event, values, rule_bars(example, "probability", before=before, after=span.estimate.values)


_END = "words was probability frequency old new best"
HOLA = Engine(
    _hola,
    {"observed": "strings counts", "normalised": "shares", "iteration": f"{MOVE} observed sampled", "end": _END},
    optional={"end": None},
)
SPAN = Engine(
    _span,
    {"observed": "sentences rule bins"}
    | dict.fromkeys(("first", "closer", "further"), f"{MOVE} entropy earlier")
    | {"end": _END},
    optional={"end": None},
)
