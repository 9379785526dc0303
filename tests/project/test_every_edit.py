"""Every kind of edit, in every notation, survives saving and opening."""

import contextlib
import importlib
import os
import pickle
import pkgutil
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import workbench as wb
from tests.support import ROOT, public_data
from workbench import Edit, Group, Repeat, Rule, Word, shipped
from workbench.notations.registry import NOTATIONS
from workbench.project.recovery import Snapshot
from workbench.project.stored_rules import kinds_of_word

PLAIN = "S -> Np Vp\nNp -> Det Noun | 'it'\nVp -> 'runs' | 'sees' Np\nDet -> 'the' | 'a'\nNoun -> 'cat' | 'dog'\n"
WRITTEN = {
    "python": f'import nltk\ngrammar = nltk.CFG.fromstring("""\n{PLAIN}""")\n',
    "bnf": "s = np, vp ;\nnp = 'the', noun | 'it' ;\nvp = 'runs' | 'sees', [np] ;\nnoun = 'cat' | 'dog' ;\n",
    "textbook": PLAIN.replace("'", ""),
    "dcg": "s --> np, vp.\nnp --> [the], noun.\nnp --> [it].\nvp --> [runs].\nnoun --> [cat].\nnoun --> [dog].\n",
    "rhasspy": "[S]\nnoun = (cat | dog){pet}\nthe <noun> runs\nit runs\nit sees [the] <noun>\n",
    "columns": "1\tS\tNp Vp\n1\tNp\tthe Noun\n1\tNp\tit\n1\tVp\truns\n1\tNoun\tcat\n2\tNoun\tdog\n",
}
SHIPPED = {
    "agreement.fcfg": None,
    "shapes.pcfg": None,
    "commands.cfg": "commands.txt",
    "kitchen.gram": "kitchen.txt",
    "lift.grxml": "lift.txt",
    "tickets.abnf": "tickets.txt",
}
# Nothing has read a grammar when these files are opened, so no notation has loaded its parts.
# The imports take longer than the opening, so each file gets a fork of a process that has done nothing else.
OPEN_AFRESH = """
import gc, os, pathlib, pickle, sys, traceback
import workbench as wb
from workbench.project.recovery import Snapshot

def answer(path, home):
    os.environ["WORKBENCH_HOME"] = home
    try:
        project = wb.Project.open(path) if path.suffix == ".workbench" else Snapshot.read(path).restore()
        return pickle.dumps((project.workspace.history.review.decisions, project.texts))
    except Exception:
        return pickle.dumps(traceback.format_exc())

gc.freeze()
while sys.stdin.buffer.peek(1):
    request = pickle.load(sys.stdin.buffer)
    if not hasattr(os, "fork") or not os.fork():
        sys.stdout.buffer.write(answer(*request))
        sys.stdout.buffer.flush()
        os._exit(0)
    if os.wait()[1]:
        sys.exit("the process that opened the file has crashed")
"""


@pytest.fixture(scope="module")
def opened_afresh():
    """A function that opens a project or a snapshot in a process of its own, and returns its `state`."""
    with contextlib.ExitStack() as stack:
        running = []

        def opened(path):
            if not running:
                pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
                process = subprocess.Popen([sys.executable, "-c", OPEN_AFRESH], cwd=ROOT, **pipes)
                running.append(stack.enter_context(process))
            process = running.pop()  # it serves again only if it has answered
            pickle.dump((path, os.environ["WORKBENCH_HOME"]), process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
            if hasattr(os, "fork"):
                running.append(process)
            assert not isinstance(answer, str), answer
            return answer

        yield opened


def state(project):
    return project.workspace.history.review.decisions, project.texts


def grammar_of(project):
    return project.workspace.history.text.read()


def project_in(name, folder):
    if name == "home-assistant":
        home = shutil.copytree(shipped.GRAMMARS / "home_assistant", folder / "home")
        return wb.Project(home / "sentences/en", home / "tests/en")
    if name in SHIPPED:
        corpus = SHIPPED[name] and ROOT / "sample_corpora" / SHIPPED[name]
        return wb.Project(shutil.copy(shipped.GRAMMARS / name, folder), corpus)
    path = folder / f"g{(*NOTATIONS[name].suffixes, *NOTATIONS[name].shared_suffixes, '.txt')[0]}"
    (folder / "plain.cfg").write_text(PLAIN, "utf-8")
    (folder / "said.txt").write_text("the cat runs\nthe fox runs\nit sees a dog now\n", "utf-8")
    path.write_text(WRITTEN.get(name) or wb.convert(folder / "plain.cfg", name).text, "utf-8")
    project = wb.Project(path, folder / "said.txt")
    assert project.workspace.history.text.notation.name == name
    return project


def edits_to(rule, word):
    """An edit of each kind."""
    yield Edit.add(Rule(rule.lhs, (word,)), beside=rule)
    yield Edit.add(Rule(rule.lhs, (word, *rule.rhs)), beside=rule)
    if rule.rhs and rule.features is None:
        last = (len(rule.rhs) - 1,)
        yield Edit.replace_part(rule, last, Group(((rule.rhs[-1],), (word,))))
        yield Edit.replace_part(rule, (0,), Repeat(word, "?"), rule.rhs[0])
        yield Edit.replace_part(rule, (0,), Repeat(word, "*"), rule.rhs[0])
        yield Edit.replace_part(rule, last, word)
    yield Edit.remove(rule)


def decide_at_random(project, chance):
    """Edit rules with each kind of word and pattern. Rejections keep even what the notation cannot write."""
    by_kind = {}
    for rule in grammar_of(project).rules:
        by_kind.setdefault((rule.lhs[0].isalpha(), frozenset(type(part) for _, part in rule.parts())), []).append(rule)
    for number, rules in enumerate(by_kind.values()):
        project.reject(chance.choice(rules))
        for kind in range(7):
            for edit in list(edits_to(chance.choice(rules), Word(f"new{number}x{kind}")))[kind : kind + 1]:
                with contextlib.suppress(wb.InputError):  # the notation cannot say it
                    project.accept(edit)


@pytest.mark.parametrize("name", [*SHIPPED, *NOTATIONS])
def test_every_kind_of_edit_survives_saving_and_opening(name, tmp_path, opened_afresh):
    project = project_in(name, tmp_path)
    if project.corpus_paths:
        coverage = wb.check(grammar := grammar_of(project), wb.load_corpus(project.corpus_paths[0], grammar))
        project.accept_all([*wb.suggest(coverage)[:8], *wb.tighten(coverage)[:2]])
    decide_at_random(project, random.Random(name))
    kinds = {(bool(edit.old), bool(edit.new)) for decision in project.decisions for edit in decision.edits}
    assert kinds >= {(False, True), (True, False)}
    Snapshot.of(project).write(tmp_path / "crash.json")
    assert opened_afresh(tmp_path / "crash.json") == state(project)
    project.save()
    project.save_project(tmp_path / "p.workbench")
    assert opened_afresh(tmp_path / "p.workbench") == state(project)


def test_every_kind_of_word_is_declared_by_its_notation():
    for module in pkgutil.walk_packages(wb.notations.__path__, "workbench.notations."):
        importlib.import_module(module.name)
    kinds = [Word]
    for kind in kinds:
        kinds += kind.__subclasses__()
    assert {kind.__name__ for kind in kinds if kind.__module__.startswith("workbench.")} == set(kinds_of_word())


def test_a_released_project_with_a_new_value_opens(opened_afresh):
    decisions, texts = opened_afresh(Path(public_data("faults/list-value/teal.workbench")))
    assert [(each.accepted, each.edits[0].new.rhs[0].text) for each in decisions] == [(True, "teal")]
    assert any("teal" in text for text in texts.values())
