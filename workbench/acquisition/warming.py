"""Compiling the ranking's kernels in a second process, while the first compiles the parser's.

numba compiles one function at a time in a process. The two meet in the cache on disk.
"""

import atexit
import os
import subprocess
import sys
from pathlib import Path

from workbench.execution.kernel_cache import on_first_miss
from workbench.execution.steps import core_count


def share_compiling() -> None:
    """If kernels turn out not to be cached, start the second process. It ends with this one at the latest."""
    if core_count() > 1 and sys.executable and not getattr(sys, "frozen", False):
        on_first_miss(_start)


def _start() -> None:
    folders = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    quiet = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(folders)},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:  # then this process compiles them all
        return
    atexit.register(process.wait)
    atexit.register(process.kill)


def _compile() -> None:
    """Work on an empty chart and rank an empty corpus. That needs no kernel that the first process is at."""
    import numpy as np

    from workbench.acquisition.options import GeneratorOptions
    from workbench.acquisition.propose.rules import agenda, gaps, search
    from workbench.acquisition.propose.rules.guide import make_guide
    from workbench.acquisition.propose.rules.pruning import prune
    from workbench.acquisition.suggestion import suggest
    from workbench.execution.jit import ints
    from workbench.grammar.sentences import Corpus
    from workbench.notations.loading import loads_grammar
    from workbench.parsing.chart import COMPLETE, Chart, Seeds
    from workbench.parsing.coverage import check
    from workbench.parsing.outside import Uses, fill_outside
    from workbench.parsing.parser import Parser

    parser = Parser(loads_grammar("S -> N V\nN -> 'tea'\nV -> 'cools'"))
    compiled, none, score = parser.compiled, ints([]), np.zeros(1)
    guide, chart = make_guide(compiled, GeneratorOptions()), Chart(ints(np.zeros((2, 3))), none, score[:0], COMPLETE)
    seeds = Seeds(none, none, none, score[:0])
    fill_outside(compiled.tables.structure, compiled.best, chart, seeds, seeds, Uses(score, score, score), score[:0])
    cover = np.full((guide.most_daughters, 2, 2), -np.inf)
    daughters = gaps.Daughters(ints([0, 0, 0]), none, none, score[:0], cover, cover[0])
    draft = search.new_draft(10, guide.max_defects)
    evidence = search.Charts(chart, chart, daughters, score, ints([0, 0]))
    search.search(
        compiled.tables.structure, compiled.best, guide, evidence, compiled.root, draft, agenda.empty_agenda(99)
    )
    prune(draft, guide.max_defects)
    suggest(check(parser, Corpus(())))


if __name__ == "__main__":
    _compile()
