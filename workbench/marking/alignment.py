"""Matching the solution's categories with a student's, whatever they are called, and the rules that then differ."""

import difflib
import itertools
from collections.abc import Iterator, Mapping

from workbench.execution.pauses import with_pauses
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar, compares_tokens
from workbench.grammar.rules import Rule, renamed
from workbench.notations.portable import unused_name

_Pair = tuple[str, str]  # a category of the solution, and one of the student
_SAME_NAME, _BOTH_START = 1.5, 0.75  # votes; a rule that has a single counterpart gives 1
_CLEAR = 2.0  # votes from which a pair that is the best for both need not wait for its own round
_MOST_PAIRS = 400  # of rules with one shape. More than that say nothing about each other
_MOST_WORK = 300_000  # categories times rules, beyond which only names count
_UNMATCHED = ""


def in_names_of(solution: Grammar, student: Grammar) -> Grammar:
    """Return the solution with the student's names for its categories, and without weights."""
    if not compares_tokens(solution):
        return solution
    is_large = len(solution.categories) * (len(solution.rules) + len(student.rules)) > _MOST_WORK
    theirs = set(student.categories)
    names = {name: name for name in solution.categories if name in theirs} if is_large else _matched(solution, student)
    for name in (name for name in solution.categories if name not in names):
        names[name] = unused_name(name, theirs)
        theirs.add(names[name])
    return Grammar(
        (_with_names(rule, names) for rule in with_pauses(solution.rules)),
        names[solution.start],
        source=solution.source,
        start_features=solution.start_features,
        matching=solution.matching,
    )


def _with_names(rule: Rule, names: Mapping[str, str]) -> Rule:
    lhs, *daughters = (names.get(category, _UNMATCHED) for category in rule.categories)
    return Rule(lhs, renamed(rule.rhs, iter(daughters)), features=rule.features)


def _matched(solution: Grammar, student: Grammar) -> dict[str, str]:
    """Match the likeliest pairs, round after round. Each match makes more rules look alike."""
    by_name = {name.casefold(): name for name in student.categories} | {name: name for name in student.categories}
    prior: dict[_Pair, float] = {(solution.start, student.start): _BOTH_START}
    for name in solution.categories:
        if namesake := by_name.get(name) or by_name.get(name.casefold()):
            prior[name, namesake] = prior.get((name, namesake), 0) + _SAME_NAME
    names: dict[str, str] = {}
    while True:
        votes, taken = dict(prior), set(names.values())
        for pair, weight in _votes(solution, student, names):
            votes[pair] = votes.get(pair, 0) + weight
        if not (open_pairs := [pair for pair in votes if pair[0] not in names and pair[1] not in taken]):
            return names
        seen_ours, seen_theirs = set[str](), set[str]()
        for rank, (ours, theirs) in enumerate(sorted(open_pairs, key=votes.__getitem__, reverse=True)):
            if not rank or (votes[ours, theirs] >= _CLEAR and ours not in seen_ours and theirs not in seen_theirs):
                names[ours] = theirs
            seen_ours.add(ours)
            seen_theirs.add(theirs)


def _votes(solution: Grammar, student: Grammar, names: Mapping[str, str]) -> Iterator[tuple[_Pair, float]]:
    """Rules that differ only in unmatched categories vote for matching those."""
    ours, theirs = _by_shape(solution, names), _by_shape(student, {name: name for name in names.values()})
    for shape, rules in ours.items():
        others = theirs.get(shape, [])
        for one, other in itertools.product(rules, others) if len(rules) * len(others) <= _MOST_PAIRS else ():
            pairs = dict.fromkeys(zip(one.categories, other.categories, strict=True))
            if len(pairs) == len(set(one.categories)) == len(set(other.categories)):
                yield from ((pair, 1 / (len(rules) * len(others))) for pair in pairs)


def _by_shape(grammar: Grammar, names: Mapping[str, str]) -> dict[Rule, list[Rule]]:
    shapes: dict[Rule, list[Rule]] = {}
    for rule in with_pauses(grammar.rules):
        shapes.setdefault(_with_names(rule.skeleton, names), []).append(rule)
    return shapes


def edits_towards(target: Grammar, student: Grammar) -> list[Edit]:
    """List edits that give the student's grammar the target's rules. A rule gives way to the one most like it."""
    wanted, present = set(target.rules), set(student.rules)
    missing = [rule for rule in target.rules if rule not in present]
    extra = [rule for rule in student.rules if rule not in wanted]
    pairs = with_pauses(itertools.product(extra, missing) if len(extra) * len(missing) <= 25 * _MOST_PAIRS else ())
    related = [(old, new) for old, new in pairs if old.lhs == new.lhs or old.rhs == new.rhs]
    edits, used = [], set[Rule]()
    for old, new in sorted(related, key=lambda pair: -_likeness(*pair)):
        if used.isdisjoint((old, new)):
            edits.append(Edit(old, new))
            used.update((old, new))
    edits += [Edit.remove(rule) for rule in extra if rule not in used]
    return edits + [Edit.add(rule) for rule in missing if rule not in used]


def _likeness(old: Rule, new: Rule) -> float:
    return difflib.SequenceMatcher(None, [old.lhs, *old.symbols()], [new.lhs, *new.symbols()]).ratio()
