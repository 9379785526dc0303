"""Keeping the edits of one list for the next, where only tests have come or gone in between."""

from collections.abc import Sequence
from typing import NamedTuple

from workbench.acquisition.graphs.explanations import Explanation, Weighed
from workbench.acquisition.propose.edits.alignment import usual_values
from workbench.acquisition.propose.edits.checking import Trials, tried
from workbench.acquisition.propose.edits.finding import triage_for
from workbench.acquisition.propose.edits.resuming import FinishedSearch
from workbench.execution.steps import Steps
from workbench.meaning.encoder import Encoder
from workbench.meaning.examples import labels_of
from workbench.meaning.triage import Triage
from workbench.notations.registry import notation_of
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
    """What some findings rest on."""

    coverage: Coverage
    failures: Sequence[Parse]
    encoder: Encoder | None
    triage: Triage | None
    wild_slots: frozenset[str]
    trials: Trials
    searched: FinishedSearch | None


def basis_after(
    old: Basis, coverage: Coverage, failures: Sequence[Parse], encoder: Encoder | None
) -> Steps[Basis | None]:
    """Return the basis for a later coverage, if a search there would find exactly the same."""
    grammar = coverage.parser.grammar
    guide, earlier = (notation_of(each).guide(each) for each in (grammar, old.coverage.parser.grammar))
    files = guide.changed_files(before := old.coverage.parser.grammar)
    if files is None or encoder is not old.encoder or not labels_of(coverage.parser):
        return None
    if (
        not files <= {*grammar.matching.files_of_tests(), *before.matching.files_of_tests()}
        or grammar.rules != before.rules
    ):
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
    tried_before = [parse for parse in failures if parse.sentence in old.trials.repairing]
    trials = yield from tried(coverage, tried_before, guide, old.trials.effects, old.trials)
    return new._replace(trials=trials) if trials.changed_tests() == old.trials.changed_tests() else None


def _fail_alike(old: Parse, new: Parse) -> bool:
    return old.sentence == new.sentence and asks_the_same(old.sentence, new.sentence)


def _guesses(basis: Basis) -> list[dict[str | None, float]]:
    return [basis.triage.chances(parse.sentence) for parse in basis.failures] if basis.triage else []


def _says_any(basis: Basis, values: set[tuple[str, str]]) -> bool:
    """Whether a failure has the text of one of some slots' values, where a wildcard could take it."""
    text = basis.coverage.parser.grammar.matching.text
    wanted = [value for slot, value in values if slot in basis.wild_slots]
    return any(value in text(parse.tokens).casefold() for value in wanted for parse in basis.failures)
