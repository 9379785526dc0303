"""Telling when a corpus is parsed sooner in plain Python than numba is loaded."""

from workbench.execution.jit import is_compiler_loaded
from workbench.grammar.matching import Scanner
from workbench.grammar.sentences import Corpus
from workbench.parsing.parser import Parser
from workbench.parsing.simd import LANES

# At this bound, a grammar that fills every cell takes about as long as loading numba and the parser's kernels.
_MOST_STEPS = 7000
_MOST_NULLABLE = 10  # items. Each can double the size of a tree over no words
_STEPS_PER_SENTENCE, _STEPS_PER_CELL = 10, 8  # beside one for each item and production in each cell


def is_quicker_uncompiled(parser: Parser, corpus: Corpus) -> bool:
    """Whether the counts, best trees and fragments of a corpus are sure to be quicker without compiled kernels."""
    compiled = parser.compiled
    if is_compiler_loaded() or parser.unifier or type(compiled.scanner) is not Scanner:
        return False
    if compiled.tables.nullable.sum() > _MOST_NULLABLE:
        return False
    both = compiled.inside, compiled.counts
    size = max(len(each.tables.symbols) + len(each.tables.parent) + len(each.weights.step_target) for each in both)
    steps = 0
    for sentence in corpus:
        length = len(sentence.tokens)
        steps += _STEPS_PER_SENTENCE + (_STEPS_PER_CELL + size) * length * (length + 1) // 2 * (length // LANES + 1)
        if steps > _MOST_STEPS or sentence.must_fit:  # gold takes further charts
            return False
    return True
