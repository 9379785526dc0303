"""What the lessons on training share: showing a number for each rule."""

from functools import partial

from workbench.figures.plots import bars
from workbench.grammar.parameters import Vector
from workbench.lessons.exercises import Exercise, Figure, calculation
from workbench.lessons.scenes import Example, listed, rule_text
from workbench.training.learner import Tokens

MOVE = "iteration rule before after"
_BARS = 6


def watched_rules(example: Example) -> list[int]:
    """The numbers of the rules in focus, or else of the first few that have a rival."""
    grammar = example.grammar
    focus = [grammar.rules.index(rule) for rule in example.focus if rule in grammar.rules]
    return (focus or sorted(range(len(grammar.rules)), key=lambda n: len(grammar.rules_for(grammar.rules[n].lhs)) < 2))[
        :_BARS
    ]


def rule_bars(example: Example, measure: str, **groups: Vector) -> Figure:
    watched = watched_rules(example)
    names = [listed([example.grammar.rules[number]]) for number in watched]
    return partial(bars, names, {name: values[watched].tolist() for name, values in groups.items()}, "", measure)


def moved_most(example: Example, before: Vector, after: Vector) -> tuple[int, dict[str, object]]:
    number = max(watched_rules(example), key=lambda number: abs(after[number] - before[number]))
    rule = listed([example.grammar.rules[number]])
    return number, {"rule": rule, "before": f"{before[number]:.3f}", "after": f"{after[number]:.3f}"}


def evidence(example: Example) -> list[Tokens]:
    return [sentence.tokens for sentence in example.corpus if sentence.is_evidence]


def share_exercise(example: Example, question: str, number: int, counts: Vector) -> Exercise | None:
    """Ask for a rule's share of its category's counts. The question has blanks for the `counts` and the `rule`."""
    rules = example.grammar.rules
    rivals = [other for other, rule in enumerate(rules) if rule.lhs == rules[number].lhs and counts[other]]
    if len(rivals) < 2 or not counts[number]:
        return None
    given = listed(f"{counts[other]:.3g} for {rule_text(rules[other])}" for other in rivals)
    slips = [
        (counts[number], "That is the count itself. The rules of a category must sum to 1."),
        (counts[number] / len(example.corpus), "Divide by the counts of the category's rules, not by the sentences."),
    ]
    prompt, hint = question.format(counts=given, rule=rule_text(rules[number])), "Divide its count by their sum."
    figure = rule_bars(example, "count", **{"": counts})
    return calculation(prompt, counts[number] / counts[rivals].sum(), hint, slips, [figure])
