"""Faults that show in a grammar without a corpus."""

import difflib
import graphlib
import math
from collections.abc import Iterable, Iterator, Sequence

from workbench.grammar.features import lint as features_lint
from workbench.grammar.features.lint import Finding
from workbench.grammar.features.text import BUNDLE
from workbench.grammar.grammar import Grammar, sums_to_one
from workbench.grammar.parameters import choices
from workbench.grammar.rules import Element, Group, Repeat, Rule, shown_name
from workbench.grammar.wording import Wording
from workbench.problems import Problem

# Looking for a near name compares with every category, so only the first faults get one.
_MAX_SUGGESTIONS = 30


def find_faults(grammar: Grammar, wording: Wording, further: Sequence[Problem] = ()) -> list[Problem]:
    """Return every warning about a grammar, its reader's and some `further` ones included, by file and line."""
    daughters = _daughters(grammar)
    reachable = _reachable(grammar.start, daughters)
    findings = [
        *_undefined(grammar, reachable, wording),
        *_doubtful_start(grammar, daughters, reachable, wording),
        *_unreachable(grammar, reachable),
        *_unproductive(grammar),
        *(_feature_faults(grammar) if grammar.has_features else _cycles(grammar)),
        *_weights(grammar, wording),
        *_repeated(grammar, wording),
    ]
    # The variants of a category have the same faults.
    found = dict.fromkeys(Problem(*_location(grammar, rule), text, "warning", kind) for rule, kind, text in findings)
    found |= dict.fromkeys(further)
    sources = dict.fromkeys(rule.source for rule in grammar.rules) if found or grammar.warnings else {}
    files = {source: number for number, source in enumerate(sources)}
    own = (problem for problem in (*grammar.warnings, *found) if problem.source != grammar.matching.built_in)
    return sorted(own, key=lambda problem: (files.get(problem.source, 0), problem.line))


def _location(grammar: Grammar, rule: Rule | None) -> tuple[str, int]:
    if rule is None:
        return grammar.start_source, grammar.start_line or 1
    return rule.source or grammar.source, rule.line or 1


def nearest_name(name: str, names: Iterable[str]) -> str | None:
    """The name that a mistyped one most likely stands for."""
    typed = name.casefold()
    folded = {other.casefold(): other for other in names if abs(len(other) - len(name)) <= 2}
    for close in difflib.get_close_matches(typed, folded, n=1, cutoff=0.75):
        return folded[close]
    # Short names with two letters swapped share too little for difflib.
    return next((other for key, other in folded.items() if sorted(key) == sorted(typed)), None)


def reachable_categories(grammar: Grammar) -> set[str]:
    """Return the start symbol, and all categories that can stand below it."""
    return _reachable(grammar.start, _daughters(grammar))


def _daughters(grammar: Grammar) -> dict[str, set[str]]:
    daughters: dict[str, set[str]] = {category: set() for category in grammar.categories}
    for rule in grammar.phrasal_rules:
        daughters[rule.lhs].update(symbol for symbol in rule.symbols() if isinstance(symbol, str))
    return daughters


def _reachable(start: str, daughters: dict[str, set[str]]) -> set[str]:
    reached, pending = {start}, [start]
    while pending:
        new = daughters[pending.pop()] - reached
        reached |= new
        pending.extend(new)
    return reached


def _undefined(grammar: Grammar, reachable: set[str], wording: Wording) -> Iterator[Finding]:
    missing = {category for category in grammar.categories if not grammar.rules_for(category)}
    if not missing:
        return
    users: dict[str, list[Rule | None]] = {grammar.start: [None]} if grammar.start in missing else {}
    for rule in grammar.phrasal_rules:
        for symbol in rule.symbols():
            if isinstance(symbol, str) and symbol in missing:
                users.setdefault(symbol, []).append(rule)
    defined = [name for name, variants in grammar.shown_categories.items() if not missing.issuperset(variants)]
    unused = [name for name in defined if reachable.isdisjoint(grammar.shown_categories[name])]
    for number, (category, own) in enumerate(users.items()):
        if not (name := shown_name(category)) or name in defined:
            continue
        hint = _hint(name, unused, defined, wording) if number < _MAX_SUGGESTIONS else ""
        hint += "." * (bool(wording.undefined_outcome) and not hint.endswith("?")) + wording.undefined_outcome
        role = "the start symbol " if category == grammar.start else ""
        for user in own if wording.names_each_use else own[:1]:
            yield user, "undefined", f"{role}{name} is undefined: it has no rules{hint}"


def _hint(category: str, unused: list[str], defined: list[str], wording: Wording) -> str:
    if advice := wording.advise_undefined(category):
        return f". {advice}"
    if category == BUNDLE:
        return ". Features must follow their category's name without a space"
    if category.lower() in ("ε", "λ", "eps", "epsilon"):
        return f". For an empty rule, {wording.advise_empty()}"
    if near := nearest_name(category, unused) or nearest_name(category, defined):
        return f". Did you mean {near}?"
    if category.islower():
        return f". Did you mean {wording.advise_word(category)}?"
    return ""


def _doubtful_start(
    grammar: Grammar, daughters: dict[str, set[str]], reachable: set[str], wording: Wording
) -> Iterator[Finding]:
    """Warn if another category reaches the start symbol, or far more of the grammar than it does."""
    mothers = [c for c in grammar.categories if c not in reachable and daughters[c] and shown_name(c) == c]
    used = {daughter for mother in mothers for daughter in daughters[mother] - {mother}}
    candidates = sorted(mothers, key=lambda category: category in used)[:50]
    reach = {category: _reachable(category, daughters) for category in candidates}
    best = max(reach, key=lambda category: len(reach[category]), default=None)
    if best is None:
        return
    above = grammar.start in reach[best] and not grammar.start_line
    if above or len(reach[best]) > (2 if grammar.start_line else 1) * len(reachable):
        origin = "" if grammar.start_line else ", taken from the first rule,"
        yield (
            None if grammar.start_line else grammar.rules[0],
            "start",
            f"the start symbol {grammar.start}{origin} reaches only {len(reachable)} of "
            f"{len(grammar.categories)} categories. Did you mean {best}? Then {wording.advise_start(best)}",
        )


def _unreachable(grammar: Grammar, reachable: set[str]) -> Iterator[Finding]:
    for name, variants in grammar.shown_categories.items():
        if reachable.isdisjoint(variants) and (rules := grammar.rules_for(variants[0])):
            yield rules[0], "unreachable", f"{name} is unreachable: no derivation from {grammar.start} uses it"


def _derives(elements: Iterable[Element], categories: set[str], words: bool) -> bool:
    """Whether the elements can be spelt out with these categories alone, and words if allowed."""
    for element in elements:
        if isinstance(element, str):
            possible = element in categories
        elif isinstance(element, Repeat):
            possible = element.operator != "+" or _derives([element.body], categories, words)
        elif isinstance(element, Group):
            possible = any(_derives(option, categories, words) for option in element.alternatives)
        else:
            possible = words
        if not possible:
            return False
    return True


def deriving(grammar: Grammar, words: bool) -> set[str]:
    """The productive categories or, without words, those that can be empty."""
    found = {rule.lhs for rule in grammar.phrasal_rules if _derives(rule.rhs, set(), words)}
    found.update(
        name for name in grammar.categories if words and any(r.word is not None for r in grammar.rules_for(name))
    )
    users: dict[object, list[Rule]] = {}
    for rule in grammar.phrasal_rules if found else ():
        for symbol in rule.symbols() if rule.lhs not in found else ():
            users.setdefault(symbol, []).append(rule)
    pending = list(found)
    while pending:
        for rule in users.get(pending.pop(), ()):
            if rule.lhs not in found and _derives(rule.rhs, found, words):
                found.add(rule.lhs)
                pending.append(rule.lhs)
    return found


def _unproductive(grammar: Grammar) -> Iterator[Finding]:
    productive = deriving(grammar, words=True)
    for category, variants in grammar.shown_categories.items():
        if productive.isdisjoint(variants) and (rules := grammar.rules_for(variants[0])):
            blockers = (s for rule in rules for s in rule.symbols() if isinstance(s, str))
            names = list(dict.fromkeys(shown_name(name) or category for name in blockers if name not in productive))
            message = f"{category} is unproductive: it derives no words, since it needs {listed(names, 'or')}"
            yield rules[0], "unproductive", message


def _cycles(grammar: Grammar) -> Iterator[Finding]:
    nullable = deriving(grammar, words=False)
    steps: dict[str, dict[str, Rule]] = {}
    for rule in grammar.phrasal_rules:
        if rule.is_pattern:
            alone = _alone(rule.rhs, nullable)
            if any(_is_endless(choice, nullable) for choice in choices(rule.rhs)):
                name = shown_name(rule.lhs) or "this rule"
                message = f"{name} repeats a category that can be empty: a cycle, with endless parses"
                yield rule, "cycle", message
        else:
            solid = [symbol for symbol in rule.rhs if symbol not in nullable]
            alone = [s for s in solid or rule.rhs if isinstance(s, str)] if len(solid) <= 1 else []
        for daughter in alone:
            steps.setdefault(rule.lhs, {}).setdefault(daughter, rule)
    try:
        graphlib.TopologicalSorter(steps).prepare()
    except graphlib.CycleError:
        yield from _cycles_among(grammar, steps)


def _cycles_among(grammar: Grammar, steps: dict[str, dict[str, Rule]]) -> Iterator[Finding]:
    import networkx as nx  # it is slow to load, and most grammars have no cycle

    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_edges_from((mother, daughter) for mother, own in steps.items() for daughter in own)
    for members in nx.strongly_connected_components(graph):
        first = min(members, key=lambda name: (grammar.rules_for(name) or grammar.rules)[0].line)
        if len(members) > 1 or graph.has_edge(first, first):
            edges = nx.find_cycle(nx.DiGraph(sorted(graph.subgraph(members).edges)), first)
            path = " -> ".join(filter(None, map(shown_name, [edges[0][0], *(edge[1] for edge in edges)])))
            message = f"the cycle {path} consumes no words, so a sentence that uses it has endless parses"
            yield steps[edges[0][0]][edges[0][1]], "cycle", message


def _alone(elements: Sequence[Element], nullable: set[str]) -> list[str]:
    """List the categories that can span all of some elements."""
    solid = [element for element in elements if not _derives([element], nullable, words=False)]
    found = []
    for element in (solid or elements) if len(solid) <= 1 else ():
        if isinstance(element, str):
            found.append(element)
        elif isinstance(element, Repeat):
            found += _alone([element.body], nullable)
        elif isinstance(element, Group):
            found += [name for option in element.alternatives for name in _alone(option, nullable)]
    return found


def _is_endless(choice: Repeat | Group, nullable: set[str]) -> bool:
    """Whether it can repeat a category without taking a word."""
    if not isinstance(choice, Repeat) or choice.operator == "?":
        return False
    return _derives([choice.body], nullable, words=False) and not nullable.isdisjoint(_alone([choice.body], nullable))


def _feature_faults(grammar: Grammar) -> Iterator[Finding]:
    builders = features_lint.Builders(grammar)
    yield from features_lint.unmatched(grammar, builders)
    yield from features_lint.cycles(grammar, builders)
    yield from features_lint.unreducible(grammar)
    # A misspelt feature unifies with anything, so it switches a constraint off without a sign.
    uses, first_use = features_lint.feature_uses(grammar)
    common = [feature for feature, lines in uses.items() if lines > 1]
    for feature in [feature for feature, lines in uses.items() if lines == 1][:_MAX_SUGGESTIONS]:
        if near := nearest_name(feature, common):
            yield first_use[feature], "features", f"no other line has the feature {feature}. Did you mean {near}?"


def _weights(grammar: Grammar, wording: Wording) -> Iterator[Finding]:
    for category in grammar.categories if grammar.is_weighted else ():
        rules = grammar.rules_for(category)
        bare = [rule for rule in rules if rule.weight is None]
        total = math.fsum(rule.weight or 0 for rule in rules)
        name = shown_name(category) or "this part"
        if bare:
            outcome = "share what the others leave" if total < 1 else "weigh as much as the lightest"
            outcome = "have probability 0, since the others sum to 1" if sums_to_one(total) else outcome
            yield bare[0], "weights", f"rules of {name} lack a probability; they {outcome}"
        elif rules and not sums_to_one(total) and not (total and wording.has_counts):
            outcome = "they are scaled to sum to 1" if total else "its parses all have probability 0"
            yield rules[0], "weights", f"the weights of {name} sum to {total:g}; {outcome}"


def _repeated(grammar: Grammar, wording: Wording) -> Iterator[Finding]:
    for rule, first in grammar.repeated_rules:
        file = "" if first.source == rule.source else f" of {first.source}"
        yield rule, "repeated", f"{wording.show(rule)} also stands on line {first.line}{file}; it counts once"


def listed(names: list[str], conjunction: str) -> str:
    """Join a few names for a message, and count the rest."""
    if len(names) > 3:
        names = [*names[:3], f"{len(names) - 3} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {conjunction} {names[-1]}"
