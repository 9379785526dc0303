"""The verdict of the repository that a grammar is kept in: its validator's, and that of its own tests."""

import os
from dataclasses import dataclass
from functools import cache, cached_property

from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Sentence
from workbench.notations.registry import notation_of
from workbench.notations.repository import Combination, Repository, Win
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse, Parser
from workbench.problems import Problem, counted


@dataclass(frozen=True, eq=False)
class Audit:
    """The `problems` that a repository's checks would find. A warning among them names what was not checked.

    `tests` counts the tests that were run. `combinations` lists all that the language can have.
    """

    problems: tuple[Problem, ...]
    tests: int
    combinations: tuple[Combination, ...]

    @property
    def errors(self) -> tuple[Problem, ...]:
        return tuple(each for each in self.problems if each.severity == "error")

    def objection(self, sentence: Sentence) -> str | None:
        """Say why one of the repository's tests fails there, if it does."""
        return (
            self._by_line.get((_real(sentence.source), sentence.line)) if self._by_line and sentence.is_test else None
        )

    @cached_property
    def _by_line(self) -> dict[tuple[str, int], str]:
        return {(_real(each.source), each.line): each.message for each in reversed(self.errors)}

    def __str__(self) -> str:
        unchecked = len(self.problems) - len(self.errors)
        verdict = f"find {counted(len(self.errors), 'error')}" if self.errors else "pass"
        return f"The repository's checks {verdict}" + f"; {counted(unchecked, 'response')} not checked" * bool(
            unchecked
        )


_real = cache(os.path.realpath)


def audit(subject: Grammar | Parser | Coverage) -> Audit | None:
    """Run the checks of Home Assistant's repository on a checkout's language. None for any other grammar.

    Given a coverage of some of its files of tests, only those and their intents are checked.
    """
    return finish(audit_steps(subject))


def audit_steps(subject: Grammar | Parser | Coverage, *, whole: bool = False) -> Steps[Audit | None]:
    """`audit`, as steps. With `whole`, the tests that a coverage lacks are run too."""
    parser = subject.parser if isinstance(subject, Coverage) else subject
    grammar = parser.grammar if isinstance(parser, Parser) else parser
    if (repository := notation_of(grammar).repository(grammar)) is None:
        return None
    wins = yield from wins_of_tests(repository, subject, whole)
    yield Progress("Checking as the repository does")
    problems = sorted(repository.problems(wins), key=lambda each: (each.source, each.line))
    return Audit(tuple(problems), len(wins), tuple(repository.combinations()))


def wins_of_tests(
    repository: Repository, subject: Grammar | Parser | Coverage, whole: bool = True
) -> Steps[dict[Sentence, Win | None]]:
    """Match the repository's tests, unless a coverage has them already."""
    parser = (
        subject.parser
        if isinstance(subject, Coverage)
        else Parser(subject)
        if isinstance(subject, Grammar)
        else subject
    )
    parses = (parse for parse in subject if parse.sentence.is_test) if isinstance(subject, Coverage) else ()
    known, tests = {_place(parse.sentence): parse for parse in parses}, repository.tests()
    tests = tests if whole else [test for test in tests if _place(test) in known] or tests
    wins = {}
    for done, test in enumerate(tests):
        yield Progress("Running the repository's tests", done, len(tests))
        wins[test] = win_of(known.get(_place(test)) or parser.parse(test))
    return wins


def win_of(parse: Parse) -> Win | None:
    won = parse.winning
    return won and Win(parse.sentence, won.tree, won.reading.tokens, won.rank)


def _place(test: Sentence) -> object:
    return _real(test.source), test.line, test.tokens
