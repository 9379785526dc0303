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
    groups: dict[Hashable, list[int]] = {}
    for number, rule in enumerate(rules):
        groups.setdefault((rule.lhs, rule.rhs), []).append(number)
    labels: dict[int, str] = {}
    for group in with_pauses(groups.values()):
        own = [rules[number] for number in group]
        labels.update(zip(group, _usual_labels(own, wording, longest) or _contrasted(own), strict=True))
    return [labels[number] for number in range(len(rules))]


def _usual_labels(rules: Sequence[Rule], wording: Wording, longest: int) -> list[str] | None:
    """Return the labels of rules with the same categories, unless those are too long or may hide a difference."""
    labels = []
    for rule in rules:
        labels.append(label := rule_label(rule, longest, wording))
        if rule.features and "…]" in label and (rules[1:] or len(label) > _LONGEST):
            return None
    return labels if not rules[1:] or len(set(labels)) >= len(set(rules)) else None


def _contrasted(rules: Sequence[Rule]) -> list[str]:
    tables = [facts_of(rule.all_features) for rule in with_pauses(rules)]
    return list(map(_label, rules, tables, telling_keys(tables)))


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
