"""Finding a category in a grammar's files, and giving it another name there."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Progress, Steps
from workbench.files.text import clean, split_lines
from workbench.grammar.features.graph import TYPE
from workbench.grammar.features.structures import Features
from workbench.grammar.features.text import string_atom
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Symbol, Word, WordClass, shown_name
from workbench.notations.base import Replacement
from workbench.notations.names import Mention, Names
from workbench.notations.portable import with_symbols
from workbench.notations.text import GrammarText
from workbench.problems import InputError, refusal


@dataclass(frozen=True)
class Renaming:
    """A grammar's `text` once `old` has become `new`, which has changed so many `places`.

    `symbols` has all that are called otherwise now: a notation may make further categories of one name.
    `atoms` has the same for the names within features.
    """

    old: str
    new: str
    text: GrammarText
    places: int
    symbols: Mapping[Symbol, Symbol]
    atoms: Mapping[str, str]

    def rule(self, rule: Rule) -> Rule:
        """Return a rule as it is called now."""
        new = _renamed(rule, self.symbols, self.atoms)
        return rule if new == rule else new

    @property
    def shown_names(self) -> dict[str, str]:
        """The new names by the old ones, as labels and trees have them."""
        pairs = self.symbols.items()
        return {shown_name(a): shown_name(b) for a, b in pairs if isinstance(a, str) and isinstance(b, str)}


def mentions_in(text: GrammarText, category: str) -> list[Mention]:
    """List where the files name a category, in their order. Raises InputError if they cannot be told apart."""
    order = {file.source: number for number, file in enumerate(text.files)}
    found = (each for each in text.names.mentions(category) if each.place.source in order)
    return sorted(set(found), key=lambda each: (order[each.place.source], each))


def category_at(text: GrammarText, known: Iterable[str], source: str, line: int, column: int) -> str | None:
    """Find the category that is named at a column or beside it: one of those `known`, or one only features have."""
    lines = next((split_lines(file.text) for file in text.files if file.source == source), [])
    written, names = "".join(lines[line - 1 : line]), text.names
    words = [each[0] for each in re.finditer(r"[\w-]+", written) if each.start() <= column <= each.end()]

    def is_near(stem: str) -> bool:
        return stem in written[max(column - len(stem) - 1, 0) : column + len(stem) + 1].replace(" ", "_")

    near = sorted((name for name in with_pauses(known) if is_near(names.stem(name))), key=len, reverse=True)
    distances = {
        (max(place.column - column, column - place.end_column, 0), number): name
        for number, name in enumerate(dict.fromkeys(near + words))
        for place, _ in names.mentions(name)
        if (place.source, place.line) == (source, line)
    }
    return distances[nearest] if (nearest := min(distances, default=None)) and nearest[0] <= 1 else None


def renaming_steps(text: GrammarText, old: str, name: str, grammar: Grammar | None = None) -> Steps[Renaming]:
    """Work out the text in which a category has another name. `grammar` saves reading the present one.

    The result is read back, and must be the same grammar but for the name. Raises InputError with what is amiss.
    """
    yield Progress("Finding the category")
    grammar, names = grammar or text.read(), text.names
    stem, mentions = names.stem(clean(name).strip()), mentions_in(text, old)
    new = names.with_stem(old, stem)
    if cause := _objection(names, grammar, old, stem, mentions):
        raise refusal(grammar.source, cause, mentions[0].place.line if mentions else 1)
    is_nested = any(mention.role == "feature" for mention in mentions)
    atoms = {string_atom(old): string_atom(new)} if is_nested else {}
    if atoms and _mixes_names_and_values(grammar, {*atoms, *atoms.values()}):
        raise refusal(grammar.source, f"{old} or {new} is also a feature's value, which a variable passes on as a name")
    yield Progress("Checking the renamed grammar")
    try:
        replacements = [Replacement(*each) for each in names.replacements(old, stem)]
        after = GrammarText.of(text.with_replacements(replacements).files, text.choice)
        symbols = _correspondence(grammar, after.read(), atoms)
    except (InputError, ValueError):
        symbols = None
    if symbols is None or len(mentions_in(after, new)) != len(mentions):
        cause = f"with {new} in place of {old}, these files would be read as another grammar. Choose another name"
        raise refusal(grammar.source, cause, mentions[0].place.line)
    return Renaming(old, new, after, len(replacements), {old: new} | symbols, atoms)


def _objection(names: Names, grammar: Grammar, old: str, stem: str, mentions: list[Mention]) -> str:
    new = names.with_stem(old, stem)
    if not mentions and old not in grammar.shown_categories:
        return f"the grammar has no category {old}"
    if obstacle := names.obstacle(old) or ("" if mentions else "no file of yours has its name"):
        return f"{old} cannot be renamed: {obstacle}"
    if stem == names.stem(old):
        return f"{old} has that name already"
    if not re.fullmatch(r"\S+", stem) or not stem.isprintable() or not names.allows(stem):
        return f"{stem[:40]!r} cannot be a name here. In this notation, a name is {names.advice}"
    if new in grammar.shown_categories or names.is_taken(new):
        return f"the grammar has a category {new} already"
    return ""


def _correspondence(old: Grammar, new: Grammar, atoms: Mapping[str, str]) -> dict[Symbol, Symbol] | None:
    """Pair the symbols that two grammars call differently. None if the grammars differ in more than that."""
    ours, theirs = ([_start_rule(each), *each.rules, *each.templates] for each in (old, new))
    if len(ours) != len(theirs):
        return None
    symbols: dict[Symbol, Symbol] = {}
    for one, other in with_pauses(zip(ours, theirs, strict=True)):
        for own, counterpart in zip((one.lhs, *one.symbols()), (other.lhs, *other.symbols()), strict=False):
            symbols.setdefault(own, counterpart)
        if _renamed(one, symbols, atoms) != other or one.weight != other.weight:
            return None
    changed = {own: other for own, other in symbols.items() if own != other}
    are_names = all(type(a) is type(b) and isinstance(a, str | WordClass) for a, b in changed.items())
    return changed if are_names and len(set(symbols.values())) == len(symbols) else None


def _start_rule(grammar: Grammar) -> Rule:
    return Rule(grammar.start, (), features=grammar.start_features)


def _renamed(rule: Rule, symbols: Mapping[Symbol, Symbol], atoms: Mapping[str, str]) -> Rule:
    lhs, rhs = symbols.get(rule.lhs, rule.lhs), with_symbols(rule.rhs, lambda each: (symbols.get(each, each),))
    features = _with_types(rule.features, atoms) if rule.features and atoms else rule.features
    return Rule(lhs.text if isinstance(lhs, Word) else lhs, rhs, rule.weight, rule.line, features, source=rule.source)


def _with_types(features: Features, atoms: Mapping[str, str]) -> Features:
    nodes = (
        tuple((name, atoms.get(v, v) if name == TYPE and isinstance(v, str) else v) for name, v in node)
        if isinstance(node, tuple)
        else node
        for node in features.nodes
    )
    return replace(features, nodes=tuple(nodes))


def _mixes_names_and_values(grammar: Grammar, atoms: set[str]) -> bool:
    """Whether some atoms are plain values, and a variable stands both for a name and for a plain value."""
    is_value = is_passed = False
    for features in with_pauses(filter(None, (rule.features for rule in grammar.rules))):
        pairs = [pair for node in features.nodes if isinstance(node, tuple) for pair in node]
        values = {value for name, value in pairs if name != TYPE}
        is_value |= not atoms.isdisjoint(values)
        is_passed |= any(name == TYPE and isinstance(value, int) and value in values for name, value in pairs)
    return is_value and is_passed
