"""Writing tests into a grammar's own files: those that a person adds, and those that an accepted change needs."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import NamedTuple

from workbench.evaluation.audit import win_of, wins_of_tests
from workbench.execution.steps import Progress, Steps
from workbench.grammar.sentences import Sentence
from workbench.notations.changes import Change
from workbench.notations.repository import Matcher, Win
from workbench.notations.text import GrammarText
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parser
from workbench.problems import InputError, Problem, refusal

MOST_TESTS = 5  # of one accepted entry


class Tested(NamedTuple):
    """A text with new tests. `added` has each with its first change, and `refused` why the others are not there."""

    text: GrammarText
    added: tuple[tuple[Win, Change], ...] = ()
    refused: tuple[Problem, ...] = ()


def with_tests(tested: Tested, parser: Parser, wins: Iterable[Win]) -> Tested:
    """Add some matches as tests, one after the other. `parser` is that of the text, apart from its tests."""
    text, added, refused = tested.text, list(tested.added), list(tested.refused)
    for win in wins:
        try:
            replacements = text.notation.add_test(text.files, parser.grammar, win, _matcher(parser))
        except InputError as error:
            refused += error.problems
            continue
        added.append((win, text.changes_to(text.with_replacements(replacements[:1]))[0]))
        text = text.with_replacements(replacements)
    return Tested(text, tuple(added), tuple(refused))


def tests_for_accepted(text: GrammarText, asked: Sequence[Sentence], coverage: Coverage | None = None) -> Steps[Tested]:
    """Add as tests the sentences that `asked` for some changes, and make one up for any template that still has none.

    It does so only in a repository that wants them. A `coverage` of this very text saves reading it.
    """
    yield Progress("Writing the tests")
    try:
        parser = coverage.parser if coverage else Parser(text.read())
    except InputError:
        return Tested(text)
    if (repository := text.notation.repository(parser.grammar)) is None:
        return Tested(text)
    wins = (win for parse in map(parser.parse, asked) if parse.is_accepted and (win := win_of(parse)))
    tested = with_tests(Tested(text), parser, wins)
    known = [*filter(None, (yield from wins_of_tests(repository, coverage or parser)).values())]
    known += [win for win, _ in tested.added]
    return with_tests(tested, parser, repository.trial_sentences(known, _matcher(parser)))


def with_combination(
    text: GrammarText, key: tuple[str, str], sentence: str, slots: Mapping[str, object], response: str | None
) -> Tested:
    """Make a combination's files from a sentence. Raises InputError."""
    grammar = text.read()
    repository = text.notation.repository(grammar)
    found = (each for each in (repository.combinations() if repository else ()) if (each.intent, each.name) == key)
    if not (repository and (combination := next(found, None))) or combination.templates:
        raise refusal(grammar.source, f"{'/'.join(key)} is no slot combination that this language lacks")
    replacements = repository.new_combination(combination, sentence, slots, response)
    text, file = text.with_replacements(replacements), replacements[0].place.source
    parser = Parser(text.read())
    parse = parser.parse(Sentence(tuple(sentence.split()), gold=key[0], must_fit=True))
    if not (parse.is_accepted and (win := win_of(parse))):
        raise refusal(file, f"“{sentence}” would not be a test of its own template: {parse.remark}")
    tested = with_tests(Tested(text), parser, [win])
    if tested.refused:
        raise InputError(tested.refused)
    if PurePath(tested.added[0][1].file).stem != key[1]:
        raise refusal(tested.added[0][1].file, f"“{sentence}” belongs here: another combination takes it first")
    return tested


def asking(proposal: object) -> list[Sentence]:
    """Return the sentences that become a hypothesis's tests: the shortest few that differ, unless they are tests."""
    sentences: Sequence[Sentence] = getattr(proposal, "sentences", ())
    distinct = {str(each).casefold(): each for each in reversed(sentences) if not each.is_test}
    return sorted(distinct.values(), key=lambda each: (len(each.tokens), each.line))[:MOST_TESTS]


def _matcher(parser: Parser) -> Matcher:
    return lambda sentence: win_of(parser.parse(sentence))
