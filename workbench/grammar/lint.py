"""Faults that show in a grammar without a corpus."""

import difflib
import math
from collections.abc import Callable, Iterable, Iterator

import networkx as nx

from workbench.grammar import features_lint
from workbench.grammar.features_lint import Finding
from workbench.grammar.features_text import BUNDLE
from workbench.grammar.grammar import SUM_TOLERANCE, Grammar
from workbench.grammar.networks import rule_network
from workbench.grammar.rules import Element, Group, Repeat, Rule, Word
from workbench.problems import Problem

# Looking for a near name compares with every category, so only the first faults get one.
_MAX_SUGGESTIONS = 30


def lint(grammar: Grammar) -> list[Problem]:
    """Every warning about a grammar, its reader's included, in the order of their lines."""
    daughters: dict[str, set[str]] = {category: set() for category in grammar.categories}
    for rule in grammar.rules:
        daughters[rule.lhs].update(symbol for symbol in rule.symbols() if isinstance(symbol, str))
    reachable = _reachable(grammar.start, daughters)
    findings = [
        *_undefined(grammar, reachable),
        *_doubtful_start(grammar, daughters, reachable),
        *_unreachable(grammar, reachable),
        *_unproductive(grammar),
        *(_feature_faults(grammar) if grammar.has_features else _cycles(grammar)),
        *_weights(grammar),
        *_repeated(grammar),
    ]
    found = (Problem(grammar.source, line or 1, message, "warning", kind) for line, kind, message in findings)
    return sorted([*grammar.warnings, *found], key=lambda problem: problem.line)


def nearest_name(name: str, names: Iterable[str]) -> str | None:
    """The name that a mistyped one most likely stands for."""
    typed = name.casefold()
    folded = {other.casefold(): other for other in names if abs(len(other) - len(name)) <= 2}
    for close in difflib.get_close_matches(typed, folded, n=1, cutoff=0.75):
        return folded[close]
    # Short names with two letters swapped share too little for difflib.
    return next((other for key, other in folded.items() if sorted(key) == sorted(typed)), None)


def _first_line(grammar: Grammar, category: str) -> int:
    return grammar.rules_for(category)[0].line


def _reachable(start: str, daughters: dict[str, set[str]]) -> set[str]:
    reached, pending = {start}, [start]
    while pending:
        new = daughters[pending.pop()] - reached
        reached |= new
        pending.extend(new)
    return reached


def _undefined(grammar: Grammar, reachable: set[str]) -> Iterator[Finding]:
    missing = {category for category in grammar.categories if not grammar.rules_for(category)}
    if not missing:
        return
    first_use = {grammar.start: grammar._start_line} if grammar.start in missing else {}
    for rule in grammar.rules:
        for symbol in rule.symbols():
            if isinstance(symbol, str) and symbol in missing:
                first_use.setdefault(symbol, rule.line)
    defined = [category for category in grammar.categories if category not in missing]
    unused = [category for category in defined if category not in reachable]
    for number, (category, line) in enumerate(first_use.items()):
        hint = _hint(category, unused, defined) if number < _MAX_SUGGESTIONS else ""
        role = "the start symbol " if category == grammar.start else ""
        yield line, "undefined", f"{role}{category} is undefined: it has no rules{hint}"


def _hint(category: str, unused: list[str], defined: list[str]) -> str:
    if category == BUNDLE:
        return ". Features must follow their category's name without a space"
    if category.lower() in ("ε", "λ", "eps", "epsilon"):
        return ". For an empty rule, leave the alternative blank"
    if near := nearest_name(category, unused) or nearest_name(category, defined):
        return f". Did you mean {near}?"
    if category.islower():
        return f". Did you mean the word {Word(category)}, in quotes?"
    return ""


def _doubtful_start(grammar: Grammar, daughters: dict[str, set[str]], reachable: set[str]) -> Iterator[Finding]:
    """Another category reaches the start symbol, or most of the grammar, and the start symbol does not."""
    mothers = [c for c in grammar.categories if c not in reachable and daughters[c]]
    used = {daughter for mother in mothers for daughter in daughters[mother] - {mother}}
    candidates = sorted(mothers, key=lambda category: category in used)[:50]
    reach = {category: _reachable(category, daughters) for category in candidates}
    best = max(reach, key=lambda category: len(reach[category]), default=None)
    if best is None:
        return
    above = grammar.start in reach[best] and not grammar._start_line
    if above or len(reach[best]) > (2 if grammar._start_line else 1) * len(reachable):
        origin = "" if grammar._start_line else ", taken from the first rule,"
        yield (
            grammar._start_line or grammar.rules[0].line,
            "start",
            f"the start symbol {grammar.start}{origin} reaches only {len(reachable)} of "
            f"{len(grammar.categories)} categories. Did you mean {best}? Then write: %start {best}",
        )


def _unreachable(grammar: Grammar, reachable: set[str]) -> Iterator[Finding]:
    for category in grammar.categories:
        if category not in reachable and grammar.rules_for(category):
            message = f"{category} is unreachable: no derivation from {grammar.start} uses it"
            yield _first_line(grammar, category), "unreachable", message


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


def _deriving(grammar: Grammar, words: bool) -> set[str]:
    """The productive categories or, without words, those that can be empty."""
    found = {rule.lhs for rule in grammar.rules if _derives(rule.rhs, set(), words)}
    users: dict[object, list[Rule]] = {}
    for rule in grammar.rules if found else ():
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
    productive = _deriving(grammar, words=True)
    for category in grammar.categories:
        if category not in productive and (rules := grammar.rules_for(category)):
            blockers = (s for rule in rules for s in rule.symbols() if isinstance(s, str))
            names = list(dict.fromkeys(name for name in blockers if name not in productive))
            message = f"{category} is unproductive: it derives no words, since it needs {_listed(names, 'or')}"
            yield rules[0].line, "unproductive", message


def _cycles(grammar: Grammar) -> Iterator[Finding]:
    nullable = _deriving(grammar, words=False)
    graph: nx.DiGraph[str] = nx.DiGraph()
    for rule in grammar.rules:
        if rule.is_pattern:
            alone, endless = _pattern_cycles(rule, nullable.__contains__)
            if endless:
                message = f"{rule.lhs} repeats a category that can be empty: a cycle, with endless parses"
                yield rule.line, "cycle", message
        else:
            solid = [symbol for symbol in rule.rhs if symbol not in nullable]
            alone = [s for s in solid or rule.rhs if isinstance(s, str)] if len(solid) <= 1 else []
        for daughter in alone:
            if not graph.has_edge(rule.lhs, daughter):
                graph.add_edge(rule.lhs, daughter, line=rule.line)
    for members in nx.strongly_connected_components(graph):
        first = min(members, key=lambda name: (grammar.rules_for(name) or grammar.rules)[0].line)
        if len(members) > 1 or graph.has_edge(first, first):
            edges = nx.find_cycle(nx.DiGraph(sorted(graph.subgraph(members).edges)), first)
            path = " -> ".join([edges[0][0], *(edge[1] for edge in edges)])
            message = f"the cycle {path} consumes no words, so a sentence that uses it has endless parses"
            yield graph.edges[edges[0][0], edges[0][1]]["line"], "cycle", message


def _pattern_cycles(rule: Rule, is_nullable: Callable[[object], bool]) -> tuple[list[str], bool]:
    """The daughters that can span all of the rule, and whether it can repeat an empty daughter."""
    network = rule_network(rule)
    silent: nx.DiGraph[int] = nx.DiGraph()
    silent.add_nodes_from(range(network.size))
    silent.add_edges_from(a[:2] for a in network.arcs if a.symbol is None or is_nullable(a.symbol))
    (final,) = network.finals
    before, after = nx.descendants(silent, 0) | {0}, nx.ancestors(silent, final) | {final}
    alone = [
        arc.symbol
        for arc in network.arcs
        if isinstance(arc.symbol, str) and arc.source in before and arc.target in after
    ]
    endless = any(is_nullable(a.symbol) and nx.has_path(silent, a.target, a.source) for a in network.arcs)
    return alone, endless


def _feature_faults(grammar: Grammar) -> Iterator[Finding]:
    builders = features_lint.Builders(grammar)
    yield from features_lint.unmatched(grammar, builders)
    yield from features_lint.cycles(grammar, builders)
    # A misspelt feature unifies with anything, so it switches a constraint off without a sign.
    uses, first_line = features_lint.feature_uses(grammar)
    common = [feature for feature, lines in uses.items() if lines > 1]
    for feature in [feature for feature, lines in uses.items() if lines == 1][:_MAX_SUGGESTIONS]:
        if near := nearest_name(feature, common):
            yield first_line[feature], "features", f"no other line has the feature {feature}. Did you mean {near}?"


def _weights(grammar: Grammar) -> Iterator[Finding]:
    for category in grammar.categories if grammar.is_weighted else ():
        rules = grammar.rules_for(category)
        bare = [rule for rule in rules if rule.weight is None]
        total = math.fsum(rule.weight or 0 for rule in rules)
        if bare:
            outcome = "share what the others leave" if total < 1 else "weigh as much as the lightest"
            yield bare[0].line, "weights", f"rules of {category} lack a probability; they {outcome}"
        elif rules and abs(total - 1) >= SUM_TOLERANCE:
            outcome = "they are scaled to sum to 1" if total else "its parses all have probability 0"
            yield rules[0].line, "weights", f"the weights of {category} sum to {total:g}; {outcome}"


def _repeated(grammar: Grammar) -> Iterator[Finding]:
    for rule, first_line in grammar._repeated:
        yield rule.line, "repeated", f"{rule.notation()} also stands on line {first_line}; it counts once"


def _listed(names: list[str], conjunction: str) -> str:
    if len(names) > 3:
        names = [*names[:3], f"{len(names) - 3} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {conjunction} {names[-1]}"
