import contextlib
import os
import random
import subprocess
import sys

import numpy as np
import pytest

import workbench as wb
from tests import oracle
from tests.support import ROOT
from workbench import shipped
from workbench.cli import main
from workbench.cli.check import describe
from workbench.execution.jit import kernel, uncompiled
from workbench.parsing import small_work
from workbench.parsing.simd import LANES, dot

PARTICIPLES = str(shipped.GRAMMARS / "participles.cfg"), str(shipped.CORPORA / "participles.txt")


def both_ways(grammar, sentences):
    parser, results = wb.Parser(grammar), []
    for way in contextlib.nullcontext, uncompiled:
        with way():
            results.append([describe(parser.parse(tokens)) for tokens in sentences])
    return results


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [{}, {"empty": True, "cycles": True}, {"patterns": True}], ids=str)
def test_uncompiled_kernels_give_the_very_same_results(kind):
    parsed = 0
    for chance in map(random.Random, range(12)):
        grammar = oracle.random_grammar(chance, **kind)
        compiled, plain = both_ways(
            grammar, [chance.choices(oracle.WORDS, k=length) for length in (0, 1, 2, 3, 4, LANES + 1)]
        )
        assert plain == compiled
        parsed += sum(each["parses"] != 0 for each in plain)
    assert parsed > 10


@pytest.mark.filterwarnings("error")
def test_uncompiled_sums_in_logarithms_are_the_same():
    grammar = wb.loads_grammar("S -> S S [1e-70] | S S S [3e-140] | 'a' [1.0]")
    compiled, plain = both_ways(grammar, [["a"] * 7])
    assert plain == compiled
    assert plain[-1]["log_prob"] < -900


def test_a_dot_product_is_summed_in_the_same_order():
    both = kernel(lambda a, b: dot(a, 1, b, 2))
    for a, b in np.random.default_rng(0).normal(size=(20, 2, 2 * LANES)):
        compiled = both(a, b)
        with uncompiled():
            assert both(a, b) == compiled


def test_a_small_check_loads_no_compiler_and_prints_the_same(capsys):
    command = [sys.executable, "-X", "importtime", "-m", "workbench", "check", *PARTICIPLES, "--json"]
    result = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True)
    assert not [name for name in ("numba", "networkx") if name in result.stderr]
    wb.Parser(wb.loads_grammar("S -> 'a'")).parse("a")  # so that this process compiles
    with pytest.raises(SystemExit):
        main(["check", *PARTICIPLES, "--json"])
    assert result.stdout == capsys.readouterr().out


@pytest.mark.parametrize(
    ("grammar", "sentences", "is_small"),
    [
        ("S -> S S | 'a'", ["a a a"] * 10, True),
        ("S -> S S | 'a'", ["a"] * 1000, False),
        ("S -> S S | 'a'", ["a " * 100], False),
        ("\n".join(f"S -> 'a' 'w{n}'" for n in range(3000)), ["a w1 a a"], False),
        ("S -> A[F=1]\nA[F=1] -> 'a'", ["a"], False),
    ],
    ids=["small", "many", "long", "large grammar", "features"],
)
def test_only_small_work_is_left_uncompiled(monkeypatch, grammar, sentences, is_small):
    parser = wb.Parser(wb.loads_grammar(grammar))
    corpus = wb.Corpus(tuple(wb.Sentence(tuple(each.split())) for each in sentences))
    monkeypatch.setattr(small_work, "is_compiler_loaded", lambda: False)
    assert small_work.is_quicker_uncompiled(parser, corpus) == is_small
    monkeypatch.setattr(small_work, "is_compiler_loaded", lambda: True)
    assert not small_work.is_quicker_uncompiled(parser, corpus)
