"""Helpers that tests share."""

import os
from pathlib import Path

import pytest

import workbench as wb

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"


def public_data(name):
    path = Path(os.environ.get("WORKBENCH_TEST_DATA", ROOT.parent / "shared"), name)
    if not path.exists():
        pytest.skip(f"the public data set {name} is not here")
    return path


def rule(text):
    return wb.loads_grammar(text).rules[0]


def parse(grammar_text, sentence):
    return wb.Parser(wb.loads_grammar(grammar_text)).parse(sentence)


def coverage(grammar_text, corpus_text):
    return wb.check(wb.loads_grammar(grammar_text), wb.loads_corpus(corpus_text, tokenized=True))
