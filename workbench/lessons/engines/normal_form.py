"""The lesson on Chomsky normal form."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from workbench.figures.rules import rules_diagram
from workbench.figures.tree import tree_diagram
from workbench.grammar.grammar import Grammar
from workbench.grammar.normal_form import STAGES, has_probabilities, is_unary, normal_form_stages
from workbench.grammar.rules import Rule, Word
from workbench.lessons.exercises import Exercise, Figure, choice
from workbench.lessons.scenes import Engine, Example, Scene, listed, rule_text
from workbench.parsing.parser import Parse, Parser
from workbench.problems import counted
from workbench.training.trellis import probability_text

_MOST_NAMED = 4
_WIDTH = 170.0
# For the stages that a student is asked about: what their rules have.
_FAULTS = {
    "words": "a word beside other daughters",
    "long": "more than two daughters",
    "empty": "no daughter",
    "unary": "one category as its only daughter",
}


def _normal_form(example: Example) -> Iterator[Scene]:
    stages = list(normal_form_stages(example.grammar))
    parses = [Parser(stage.grammar).parse(example.tokens) for stage in stages]
    listing = partial(_listing, has_probabilities(example.grammar))
    faulty = [rule for rule in example.grammar.rules if rule.is_pattern or _faults(rule)]
    values = _sentence(parses[0]) | {"faulty": counted(len(faulty), "rule")}
    yield Scene("given", values, (_tree(parses[0]),), faulty)
    written = {(rule.line, rule.positions): rule for rule in example.grammar.rules}  # a rewritten rule keeps its place
    for (before, after), parse in zip(pairwise(stages), parses[1:], strict=True):
        old, new = _only_in(before.grammar, after.grammar), _only_in(after.grammar, before.grammar)
        if old or new:
            values = _sentence(parse) | {
                "old": listed(old, most=_MOST_NAMED),
                "new": listed(new, most=_MOST_NAMED),
                "start": after.grammar.start,
            }
            figures = listing(before.grammar, old, "before"), listing(after.grammar, new, "after")
            exercise = _exercise(after.name, before.grammar.rules, listing(before.grammar, [], "so far"))
            yield Scene(
                after.name, values, figures, [written.get((rule.line, rule.positions)) for rule in old], exercise
            )
    sizes = {
        "before": counted(len(example.grammar.rules), "rule"),
        "after": counted(len(stages[-1].grammar.rules), "rule"),
    }
    values = _sentence(parses[-1]) | sizes | {"was": _sentence(parses[0])["probability"]}
    yield Scene("end", values, (_tree(parses[-1]), _tree(parses[0])))


def _listing(is_weighted: bool, grammar: Grammar, marked: Sequence[Rule], title: str) -> Figure:
    rules = [rule if is_weighted else replace(rule, weight=None) for rule in grammar.rules]
    return partial(rules_diagram, rules, set(marked), title, _WIDTH)


def _tree(parse: Parse) -> Figure:
    return partial(tree_diagram, (parse.best,) if parse.best else parse.fragments)


def _sentence(parse: Parse) -> dict[str, object]:
    log_prob = -math.inf if parse.log_prob is None else parse.log_prob
    return {"words": " ".join(parse.tokens), "probability": probability_text(log_prob)}


def _only_in(grammar: Grammar, other: Grammar) -> list[Rule]:
    theirs = set(other.rules)
    return [rule for rule in grammar.rules if rule not in theirs]


def _faults(rule: Rule) -> list[str]:
    """Name the stages that a rule without patterns needs."""
    has_word = len(rule.rhs) > 1 and any(isinstance(daughter, Word) for daughter in rule.rhs)
    needs = has_word, len(rule.rhs) > 2, not rule.rhs, is_unary(rule)
    return [stage for stage, is_needed in zip(_FAULTS, needs, strict=True) if is_needed]


def _exercise(stage: str, rules: Sequence[Rule], figure: Figure) -> Exercise | None:
    right = next((rule for rule in rules if stage in _faults(rule)), None)
    if right is None:
        return None
    wrong: dict[str, Rule] = {}  # one for each reason
    for rule in sorted((rule for rule in rules if stage not in _faults(rule)), key=lambda rule: not rule.word):
        shape = "one word" if rule.word else "two categories"
        later = [f"It has {_FAULTS[fault]}, which is for a later stage." for fault in _faults(rule)]
        wrong.setdefault(later[0] if later else f"It has {shape} on its right, as the normal form allows.", rule)
    prompt = f"The next stage removes each rule that has {_FAULTS[stage]}. Which of these must go?"
    return choice(prompt, rule_text(right), {rule_text(rule): why for why, rule in wrong.items()}, [figure])


NORMAL_FORM = Engine(
    _normal_form,
    {"given": "words probability faulty"}
    | dict.fromkeys(STAGES, "words probability old new start")
    | {"end": "words probability was before after"},
)
