"""Labels for rules and edges whose features are too many to show, with just those that matter here."""

from collections.abc import Collection, Hashable, Iterable, Sequence

from workbench.execution.pauses import with_pauses
from workbench.figures.labels import rule_label
from workbench.figures.style import shortened
from workbench.grammar.features.facts import Facts, Key, facts_of, telling_keys
from workbench.grammar.features.graph import SLASH, TYPE, dotted
from workbench.grammar.features.text import BUNDLE, SIGNS
from workbench.grammar.rules import Rule, renamed
from workbench.grammar.wording import PLAIN_WORDING, Wording

_LONGEST = 56  # characters of a label in a list
_LONGEST_VALUE = 40


def distinct_labels(rules: Sequence[Rule], wording: Wording = PLAIN_WORDING, longest: int = 0) -> list[str]:
    """Label a list's rules so that no two different ones look the same.

    A rule keeps its `rule_label` if that is short and hides no difference. Otherwise it shows the features in which
    it differs from those with the same categories.
    """
    labels = [rule_label(rule, longest, wording) for rule in with_pauses(rules)]
    groups: dict[Hashable, list[int]] = {}
    for number, rule in enumerate(rules):
        groups.setdefault((rule.lhs, rule.rhs), []).append(number)
    for group in groups.values():
        own = [rules[number] for number in group]
        if _needs_contrast(own, [labels[number] for number in group], wording):
            tables = [facts_of(rule.all_features) for rule in with_pauses(own)]
            for number, facts, keys in zip(group, tables, telling_keys(tables), strict=True):
                labels[number] = _label(rules[number], facts, keys)
    return labels


def _needs_contrast(rules: Sequence[Rule], labels: Sequence[str], wording: Wording) -> bool:
    featured = next((rule for rule in rules if rule.features), None)
    if featured is None or wording.show(featured) != PLAIN_WORDING.show(featured):  # such a notation is shown in full
        return False
    cut = [label for label in labels if "…]" in label]
    different = len(set(rules))
    return len(set(labels)) < different or any(different > 1 or len(label) > _LONGEST for label in cut)


def label_about(rule: Rule, paths: Collection[tuple[str, ...]], wording: Wording = PLAIN_WORDING) -> str:
    """Write a rule in full if it is short, and else with the features that lead to some paths or end as they do."""
    if len(text := wording.show(rule)) <= _LONGEST + 10 or rule.features is None:
        return text
    facts, ends = facts_of(rule.features), {path[-1:] for path in paths if path[-1:] != (TYPE,)}
    keys = [key for key in facts if key[1][-1:] in ends or any(key[1] == path[: len(key[1])] for path in paths)]
    return _label(rule, facts, keys)


def _label(rule: Rule, facts: Facts, keys: Iterable[Key]) -> str:
    shown = dict.fromkeys(keys)
    # A variable says nothing without the other places where it stands.
    nodes = {facts[key].node for key in shown if key in facts} - {None}
    shown |= dict.fromkeys(key for key, fact in facts.items() if fact.node in nodes)
    hidden = {key[0] for key in facts if key not in shown}
    names = []
    for number, name in enumerate(rule.categories):
        items = [_item(key, facts) for key in sorted(shown) if key[0] == number] + ["…"] * (number in hidden)
        names.append(f"{name.removeprefix(BUNDLE)}[{' '.join(items)}]" if items else name)
    return " ".join([names[0], "→", *map(str, renamed(rule.rhs, iter(names[1:])))])


def _item(key: Key, facts: Facts) -> str:
    """Write a path with its value. A feature that is left open has a variable without a name."""
    number, path = key
    name = dotted(path[:-1] if path[-1:] == (TYPE,) else path)
    if key in facts:
        value = facts[key].text
    elif path[:1] == (SLASH,) and not _has_below(facts, number, path[:1]):
        value = "none"
    else:
        value = "[…]" if _has_below(facts, number, path) else "?"
    return SIGNS[value] + name if value in SIGNS else f"{name}={shortened(value, _LONGEST_VALUE)}".removeprefix("=")


def _has_below(facts: Facts, number: int, path: tuple[str, ...]) -> bool:
    return any(key[0] == number and key[1][: len(path)] == path for key in facts)
