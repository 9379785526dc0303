"""Hypotheses for a sentence that is in no corpus."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice

from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.identity import Named
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.suggestion import suggest_steps
from workbench.execution.steps import Steps
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse

_MOST_CONTEXT = 1000  # sentences, so that the answer stays quick on any corpus


def repairs_steps(
    parse: Parse,
    coverage: Coverage,
    options: GeneratorOptions | None = None,
    rejected: Iterable[Named] = (),
    closed: Mapping[str, bool] | None = None,
) -> Steps[list[Hypothesis]]:
    """Rank the repairs of one failed sentence, best first.

    The corpus may be empty. Its accepted sentences show the grammar's habits, and its bad ones what must still fail.
    """
    bad = islice((each for each in coverage if each.sentence.expected is False), _MOST_CONTEXT)
    good = islice((each for each in coverage if each.is_accepted and each.sentence.is_evidence), _MOST_CONTEXT)
    parses = (*good, *bad, parse)
    corpus = replace(coverage.corpus, sentences=tuple(each.sentence for each in parses))
    sample = Coverage(coverage.parser, corpus, parses)
    ranking = yield from suggest_steps(sample, options=options, rejected=rejected, closed=closed)
    return ranking[:10]
