"""Noticing that the files which were read as one grammar are grammars of their own, as a class's homework is."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from workbench.grammar.grammar import Grammar, compares_tokens
from workbench.grammar.lint import deriving, listed, reachable_categories
from workbench.grammar.rules import Rule
from workbench.problems import Problem

MERGED = "merged"


def rival_files(grammar: Grammar) -> list[Problem]:
    """Warn if several of a grammar's files each define a start symbol, and may not belong together.

    The kind is `merged` if they look like versions of one grammar, and `start` if they could be its modules.
    A file that holds nothing but the declaration of the start symbol says that they do belong together.
    """
    files = _rules_by_file(grammar) if compares_tokens(grammar) else {}
    if len(files) < 2 or (grammar.start_line and grammar.start_source not in files):
        return []
    tops = _top_rules(grammar, files)
    if len(tops) < 2 or not (kind := _kind(grammar, files, tops)):
        return []
    names = listed([PurePath(source).name for source in tops], "and")
    is_same = all(rules[0].lhs == grammar.start and not rules[0].is_fixed for rules in tops.values())
    what = f"the start symbol {grammar.start}" if is_same else "a start symbol"
    message = f"{names} each define {what}, but are read as one grammar. To judge each alone, use `workbench mark`"
    if grammar.notation == "nltk":
        message += f". If they belong together, put `%start {grammar.start}` in a file of its own"
    second = list(tops.values())[1][0]
    return [Problem(second.source, second.line or 1, message, "warning", kind)]


def _rules_by_file(grammar: Grammar) -> dict[str, list[Rule]]:
    """Include the copies of a rule, which the grammar itself has only once."""
    rules = [*grammar.rules, *(copy for copy, _ in grammar.repeated_rules)]
    files: dict[str, list[Rule]] = {source: [] for source in dict.fromkeys(rule.source for rule in rules) if source}
    for rule in rules if len(files) > 1 else ():
        files.get(rule.source, []).append(rule)
    return files


def _top_rules(grammar: Grammar, files: dict[str, list[Rule]]) -> dict[str, list[Rule]]:
    """Find each file's rules for the start symbol, or else for a first category that nothing leads to."""
    reachable, tops = reachable_categories(grammar), {}
    for source, rules in files.items():
        first = min(rules, key=lambda rule: rule.line)
        if own := [rule for rule in rules if rule.lhs == grammar.start]:
            tops[source] = own
        elif first.lhs not in reachable and first.word is None:
            tops[source] = [rule for rule in rules if rule.lhs == first.lhs]
    return tops


def _kind(grammar: Grammar, files: dict[str, list[Rule]], tops: dict[str, list[Rule]]) -> str | None:
    if any(rule.is_fixed for rule in grammar.rules_for(grammar.start)):
        # No file wrote these: the notation joins the files' public rules, and puts a file's name before a shared one.
        names = ({rule.categories[-1].rpartition(".")[2] for rule in own} for own in tops.values())
        return MERGED if _share(names) else None
    whole = [source for source, own in tops.items() if own[0].lhs in deriving(Grammar(files[source]), words=True)]
    starts = [own for source in whole if (own := tops[source])[0].lhs == grammar.start]
    are_versions = (
        _share(map(set, tops.values()))
        or _share({rule.lhs for rule in files[source]} - {grammar.start} for source in whole)
        or (len(starts) > 1 and not all(map(_only_name_labels, starts)))
    )
    return MERGED if are_versions else "start" if len(whole) > 1 or len(tops) == len(files) else None


def _share(sets: Iterable[Iterable[object]]) -> bool:
    return any(times > 1 for times in Counter(each for members in sets for each in members).values())


def _only_name_labels(rules: Sequence[Rule]) -> bool:
    return all(len(rule.rhs) == 1 and isinstance(rule.rhs[0], str) for rule in rules)
