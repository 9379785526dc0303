"""What some edits would do, before they are accepted."""

import functools
import heapq
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

from workbench.evaluation.comparison import Comparison, differences
from workbench.evaluation.examples import EditSampler, Example, Tokens
from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.edits import Edit, apply_edits
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.parsing.coverage import Coverage, check_steps
from workbench.parsing.parser import Parser
from workbench.parsing.reach import rules_for_tokens

_EXAMPLES, _ATTEMPTS = 5, 60
_SOURCES = 150  # short sentences whose trees give the contexts and the phrases


@dataclass(frozen=True)
class Impact(Comparison):
    """The comparison before and after `edits`.

    `examples` are a few sentences, in no corpus, that only the revised grammar generates.
    """

    examples: tuple[Tokens, ...]
    edits: tuple[Edit, ...] = ()


def impact(coverage: Coverage, rules: Sequence[Rule | Edit], *, executor: Executor | None = None) -> Impact:
    """Parse the corpus again after some edits, and compare. A bare rule stands for adding it."""
    return finish(impact_steps(coverage, rules, executor=executor))


def impact_steps(
    coverage: Coverage, rules: Sequence[Rule | Edit], *, executor: Executor | None = None
) -> Steps[Impact]:
    """`impact`, as steps."""
    yield Progress("Compiling the grammar")
    grammar, edits = apply_edits(coverage.parser.grammar, rules)
    make_parser = functools.partial(Parser, max_length=coverage.parser.max_length)
    whole_parser = functools.cache(lambda: make_parser(grammar))

    def parser_for(tokens: frozenset[str]) -> Parser:
        """A parser for sentences of some tokens. It leaves a large lexicon out."""
        rules = rules_for_tokens(grammar, tokens)
        return whole_parser() if 2 * len(rules) > len(grammar.rules) else make_parser(grammar.with_rules(rules))

    examples = yield from _examples(coverage, grammar, edits, parser_for)
    yield Progress("Parsing", partial=examples)
    revised = yield from check_steps(whole_parser(), coverage.corpus, executor=executor, earlier=coverage)
    found = yield from differences(coverage, revised)
    return Impact(**vars(found), examples=examples, edits=edits)


def _examples(
    coverage: Coverage, revised: Grammar, edits: Sequence[Edit], parser_for: Callable[[frozenset[str]], Parser]
) -> Steps[tuple[Tokens, ...]]:
    """Find sentences that only the revised grammar accepts. They try the edits where the corpus does not."""
    good = [parse for parse in coverage if parse.count and parse.sentence.is_evidence]
    sources = heapq.nsmallest(_SOURCES, good, key=lambda parse: len(parse.tokens))
    sampler = EditSampler(revised, ((parse.tokens, best) for parse in sources if (best := parse.best)))
    drawn = dict.fromkeys(map(revised.matching.leaves, sampler.samples(edits, _ATTEMPTS)))
    known, examples = {parse.sentence.tokens for parse in coverage if not parse.count}, list[Tokens]()
    parser = parser_for(frozenset(token for tokens in drawn for token in tokens))
    for tokens in (tokens for tokens in drawn if tokens and tokens not in known):
        yield Progress("Generating examples")
        if not coverage.parser.parse(tokens).parsed and (after := parser.parse(tokens)).parsed:
            examples.append(Example.of(tokens, after.best, edits))
        if len(examples) == _EXAMPLES:
            break
    return tuple(examples)
