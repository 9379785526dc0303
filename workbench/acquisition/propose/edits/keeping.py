"""Keeping the edits of one list for the next, where only tests have come or gone in between."""

from collections.abc import Sequence
from typing import NamedTuple

from workbench.acquisition.graphs.explanations import Explanation, Weighed
from workbench.acquisition.propose.edits.alignment import usual_values
from workbench.acquisition.propose.edits.checking import Effects, Trial, tests_of
from workbench.acquisition.propose.edits.finding import triage_for
from workbench.execution.steps import Steps
from workbench.meaning.encoder import Encoder
from workbench.meaning.examples import labels_of
from workbench.meaning.triage import Triage
from workbench.notations.registry import notation_of
from workbench.notations.repairs import RepairGuide
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.parsing.reparsing import asks_the_same
from workbench.problems import Problem


class Findings(NamedTuple):
    """The hypotheses for some failures, and what each failure gets from them."""

    hypotheses: Sequence[Weighed]
    explanations: dict[Parse, list[Explanation]]
    foreign: dict[Parse, float]
    warnings: Sequence[Problem]

    def moved(self, parses: dict[Parse, Parse]) -> "Findings":
        """Return them for other parses of the same sentences."""
        return self._replace(
            explanations={parses[parse]: each for parse, each in self.explanations.items()},
            foreign={parses[parse]: each for parse, each in self.foreign.items()},
        )


class Basis(NamedTuple):
    """What some findings rest on. `effects` are all that were tried, and `upset` the tests that they change."""

    coverage: Coverage
    failures: Sequence[Parse]
    encoder: Encoder | None
    triage: Triage | None
    wild_slots: frozenset[str]
    effects: Effects
    upset: frozenset[tuple[str, ...]]


def basis_after(
    old: Basis, coverage: Coverage, failures: Sequence[Parse], encoder: Encoder | None
) -> Steps[Basis | None]:
    """Return the basis for a later coverage, if a search there would find exactly the same."""
    grammar = coverage.parser.grammar
    guide, earlier = (notation_of(each).guide(each) for each in (grammar, old.coverage.parser.grammar))
    files = guide.changed_tests(old.coverage.parser.grammar)
    if files is None or encoder is not old.encoder or not labels_of(coverage.parser):
        return None
    if len(failures) != len(old.failures) or not all(map(_fail_alike, old.failures, failures)):
        return None
    if any(guide.file_of_test(parse.sentence) in files for parse in failures):
        return None  # they are said in the home that their file describes
    new = old._replace(
        coverage=coverage, failures=failures, triage=(yield from triage_for(coverage, failures, encoder))
    )
    values = usual_values(guide, coverage) ^ usual_values(earlier, old.coverage)
    if _guesses(new) != _guesses(old) or _says_any(new, values):
        return None
    return None if (yield from _tests_differ(old, new, earlier, guide, files)) else new


def _fail_alike(old: Parse, new: Parse) -> bool:
    return old.sentence == new.sentence and asks_the_same(old.sentence, new.sentence)


def _guesses(basis: Basis) -> list[dict[str | None, float]]:
    return [basis.triage.chances(parse.sentence) for parse in basis.failures] if basis.triage else []


def _says_any(basis: Basis, values: set[tuple[str, str]]) -> bool:
    """Whether a failure has the text of one of some slots' values, where a wildcard could take it."""
    text = basis.coverage.parser.grammar.matching.text
    wanted = [value for slot, value in values if slot in basis.wild_slots]
    return any(value in text(parse.tokens).casefold() for value in wanted for parse in basis.failures)


def _tests_differ(old: Basis, new: Basis, earlier: RepairGuide, guide: RepairGuide, files: set[str]) -> Steps[bool]:
    """Whether an edit changes a test that has come, gone or moved, or whose file has changed."""
    before = {test: test for test in tests_of(old.coverage, old.failures, earlier)}
    tests = tests_of(new.coverage, new.failures, guide)
    same = {t for t in tests if t in before and asks_the_same(before[t], t) and guide.file_of_test(t) not in files}
    if any(test.tokens in old.upset for test in before.keys() - same):
        return True
    if not (old.effects and (left := [test for test in tests if test not in same])):
        return False
    return bool((yield from Trial(new.coverage.parser, old.effects, guide.skip_category).changed(left)))
