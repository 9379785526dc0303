"""Which hypotheses would let in a sentence that should fail."""

import contextlib
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from workbench.acquisition.generator import generate
from workbench.acquisition.guide import make_guide
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.pool import Pool
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Word
from workbench.parsing.compiled import ChartTooLarge, CompiledGrammar
from workbench.parsing.jit import Flags
from workbench.steps import Progress, Steps

_RULES_COMPILED = 200_000  # in one round of checks, so that a large grammar gets fewer checks
_CHECKS = range(5, 41)


class BadSentences:
    """The bad sentences' own graphs name most offenders at once. Those are bounded, and know only of single
    uses, so the hypotheses at the top of the list are also tried by parsing.
    """

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._bad = [
            p
            for p in pool.coverage
            if p.sentence.expected is False and not (p.parsed or p.skipped or p.sentence.ignored)
        ]
        self._checked: set[int] = set()
        self.lines: defaultdict[int, set[int]] = defaultdict(set)  # by hypothesis

    def __bool__(self) -> bool:
        return bool(self._bad and len(self._pool.rows))

    @property
    def harmful(self) -> Flags:
        return np.isin(np.arange(len(self._pool.rows)), list(self.lines))

    def search_steps(self, options: GeneratorOptions, executor: Executor | None) -> Steps[None]:
        if not self:
            return
        pool, options = self._pool, replace(options, max_defects=1)
        graphs = yield from generate(pool.compiled, make_guide(pool.compiled, options), self._bad, options, executor)
        theirs = Pool(pool.coverage, pool.compiled, self._bad, graphs)
        ours = pool.numbers_of(theirs)[theirs.instance_hypothesis]
        for hypothesis, graph in zip(ours[ours >= 0].tolist(), theirs.instance_graph[ours >= 0].tolist(), strict=True):
            self.lines[hypothesis].add(theirs.parses[graph].sentence.line)

    def check_steps(self, best_first: Iterable[int]) -> Steps[bool]:
        """Returns whether it found a new offender."""
        grammar, before = self._pool.compiled.grammar, len(self.lines)
        tokens = {token for parse in self._bad for token in parse.tokens}
        rules = [
            rule
            for rule in grammar.rules
            if rule.is_pattern or all(tokens.issuperset(s.text.split(" ")) for s in rule.rhs if isinstance(s, Word))
        ]
        most = min(max(_RULES_COMPILED // (len(rules) + 1), _CHECKS[0]), _CHECKS[-1])
        for done, hypothesis in zip(range(most), best_first, strict=False):
            rule = self._pool.rule(hypothesis)
            if hypothesis not in self._checked and (rule.word is None or rule.word in tokens):
                yield Progress("Trying the bad sentences", done, most)
                if lines := self._let_in(CompiledGrammar(Grammar([*rules, rule], grammar.start))):
                    self.lines[hypothesis] = lines
                self._checked.add(hypothesis)
        return len(self.lines) > before

    def _let_in(self, compiled: CompiledGrammar) -> set[int]:
        lines = set()
        for parse in self._bad:
            with contextlib.suppress(ChartTooLarge):
                if compiled.count(parse.tokens, compiled.matches(parse.tokens)):
                    lines.add(parse.sentence.line)
        return lines
