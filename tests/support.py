"""Helpers that tests share."""

import os
import signal
import tempfile
from pathlib import Path

import pytest

import workbench as wb
from workbench.files.text import TextFile
from workbench.grammar.edits import apply_edits
from workbench.notations.text import GrammarText

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"


def _can_link():
    """Windows has symbolic links, but lets only some users make them."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            Path(folder, "link").symlink_to(folder)
        except (OSError, NotImplementedError):
            return False
    return True


needs_signals = pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
needs_links = pytest.mark.skipif(not _can_link(), reason="needs symbolic links")
needs_fifos = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
needs_modes = pytest.mark.skipif(os.name != "posix", reason="needs POSIX file modes")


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


def with_added_rules(grammar, rules):
    return apply_edits(grammar, rules)[0]


def grammar_text(text):
    return GrammarText.of([TextFile(text, "g.cfg")])


def add_rule(text, rule):
    """The new text and the rule as written, or None if the text has it already."""
    after, written = grammar_text(text).edited([wb.Edit.add(rule)])
    return (after.files[0].text, written[0].new) if written else None


def with_weights(text, rules):
    return grammar_text(text).with_weights(rules).files[0].text


# The same edit suits several rules, so an entry and one of its variants have the same first rule.
SIBLINGS = """\
S -> Open | Shut | Lock
Open -> 'please' 'open' 'the' Thing 'again'?
Shut -> 'please' 'shut' 'the' Thing 'again'?
Lock -> 'please' 'lock' 'the' Thing 'again'?
Thing -> 'door' | 'gate' | 'box'
"""
SIBLINGS_CORPUS = "please open the door\nkindly open the door\nkindly open the gate\nkindly shut the box\n"
