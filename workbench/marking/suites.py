"""Making a teacher's test suite fair to the students."""

from collections.abc import Set
from dataclasses import replace

from workbench.execution.steps import Steps
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Corpus, Sentence
from workbench.notations.known_words import are_letters, means_empty, tokens_of
from workbench.parsing.coverage import check_steps
from workbench.problems import Problem


def fair_suite(solution: Grammar, suite: Corpus) -> Steps[tuple[Corpus, tuple[Problem, ...]]]:
    """Split the sentences as the solution's are, and ignore those that it fails itself, with a warning for each."""
    words = tokens_of(solution)
    suite = replace(suite, sentences=tuple(_split(each, words) for each in suite))
    failed = dict.fromkeys(each.sentence for each in (yield from check_steps(solution, suite)).surprises)
    fair = replace(suite, sentences=tuple(replace(each, ignored=True) if each in failed else each for each in suite))
    return fair, tuple(_warning(each, suite) for each in failed)


def _split(sentence: Sentence, words: Set[str]) -> Sentence:
    """Read ε as the empty sentence, and abc as three words where words are letters."""
    if sentence.gold is not None or sentence.brackets:  # which count the tokens as they are
        return sentence
    if len(sentence.tokens) == 1 and means_empty(sentence.tokens[0], words, is_quoted=True):
        return replace(sentence, tokens=())
    return replace(sentence, tokens=tuple("".join(sentence.tokens))) if are_letters(words) else sentence


def _warning(sentence: Sentence, suite: Corpus) -> Problem:
    message = f"the solution itself fails the suite on “{sentence}”, so that test does not count"
    return Problem(sentence.source or suite.source, sentence.line, message, "warning", "suite")
