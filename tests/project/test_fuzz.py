"""Damaged grammars and projects give a result or our own error. WORKBENCH_FUZZ_ROUNDS makes the run longer."""

import os
import random

import pytest

import workbench as wb
from tests.support import DATA
from workbench.project.record import dumps_record, loads_record
from workbench.project.recovery import Snapshot

ROUNDS = int(os.environ.get("WORKBENCH_FUZZ_ROUNDS", 200))
PIECES = [
    *(bytes([byte]) for byte in b"()[]{}<>|'\"\\/?*+#%=,:-. \n\r\0\xff\xe9"),
    *b"-> null true -1 1e999 [0.5] {0.5} [] {} \\ud800 \\u0000 \\n %start ?x ->(1) (1) \xef\xbb\xbf \xc2\xb2".split(),
    *(piece * 600 for piece in (b"(", b"[", b"[A=", b"*", b"/A", b"9999999999")),
]
GRAMMARS = {
    "patterns": b"%start S\nS -> NP (V [0.5] | V NP [0.5])+{0.3} [0.7] | [0.3]\nNP -> 'tea' \\\n | \"it's\" ADJ* # x\n",
    "features": b"% start S\nS[-INV] -> NP[AGR=(1)[NUM=?n]] VP[AGR->(1)]/?x\nNP[SEM=<\\x.f(x)>, A={a,b}]/NP -> 'a' |\n",
    "trees": b"( (S (NP-SBJ (DT The) (NN pot)) (VP (VBZ boils) (-NONE- *T*)) (# #)))\n(NP (NN tea))\n",
}


def damaged(data, seed):
    chance = random.Random(seed)
    for _ in range(chance.randint(1, 3)):
        start, other = chance.randrange(len(data) + 1), chance.randrange(len(data) + 1)
        piece = chance.choice([b"", data[other : other + chance.randint(1, 30)], *chance.sample(PIECES, 3)])
        data = data[:start] + piece + data[start + chance.choice([0, 0, 1, 4]) :]
    return data


def results(read, data):
    for seed in range(ROUNDS):
        try:
            yield read(damaged(data, seed))
        except wb.InputError as error:
            assert all(problem.line >= 1 and problem.message for problem in error.problems), seed


@pytest.mark.parametrize("kind", GRAMMARS)
def test_grammars(tmp_path, kind):
    def read(data):
        (tmp_path / "g").write_bytes(data)
        grammar = wb.load_grammar(tmp_path / "g")
        wb.lint(grammar)
        return wb.dumps_grammar(grammar)

    read(GRAMMARS[kind])
    assert len(set(results(read, GRAMMARS[kind]))) > 5


def test_projects(tmp_path):
    path, count = tmp_path / "p.workbench", 0
    for record in results(lambda data: loads_record(data, path), (DATA / "project-1.workbench").read_bytes()):
        assert loads_record(dumps_record(record, path), path).review == record.review
        count += 1
    assert count > 5


def test_recovered_work(tmp_path):
    def read(data):
        (tmp_path / "r.json").write_bytes(data)
        return Snapshot.read(tmp_path / "r.json").restore().text

    assert len(set(results(read, (DATA / "recovery-1.json").read_bytes()))) > 1
