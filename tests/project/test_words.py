"""Changing many entries at once, and setting classes open or closed."""

import random
import shutil

import nltk
import pytest

import workbench as wb
from tests.notations.dialects import CASES
from tests.support import ROOT, grammar_text, rule
from workbench.acquisition.lexicon.kinds import Kinds
from workbench.project.merging import merge_records
from workbench.project.words import with_words

LAYOUTS = """\
S -> A B C  # the only rule
A -> 'a1' | 'a2'|'a3' | 'a4'  # a list
A -> 'a5'
B -> 'b1'
B -> 'b2'
B -> 'b3' \\
   | 'b4' | 'a1'
C -> 'c1' | A B | 'c2'"""
AGREEING = r"""S -> N[AGR=?a] V[AGR=?a]
N[AGR=[NUM=sg, PER=3], SEM=<\x.owl(x)>] -> 'owl'
N[AGR=[NUM=sg, PER=3], SEM=<\x.wren(x)>] -> 'wren'
V[AGR=[NUM=sg, PER=3], -aux] -> 'hoots' | 'sings'
"""


def changed(text, edits):
    before = grammar_text(text)
    after, left_out = wb.finish(with_words(before, before.read(), edits))
    return after, left_out


def entry(category, word):
    return wb.Rule(category, (wb.Word(word),))


@pytest.mark.parametrize("seed", range(20))
def test_random_changes_give_what_nltk_then_reads(seed):
    def read(text):
        grammar = nltk.CFG.fromstring(text.replace("  #", "\n#"))  # it knows only whole lines as comments
        return {(str(each.lhs()), *map(str, each.rhs())) for each in grammar.productions()}

    chance, before = random.Random(seed), read(LAYOUTS)
    entries = sorted(each for each in before if len(each) == 2)
    chosen = chance.sample(entries, chance.randint(1, len(entries)))
    targets = [chance.choice([None, "A", "B", "New"]) for _ in chosen]
    pairs = [*zip(chosen, targets, strict=True)]
    edits = [wb.Edit(entry(*old), target and entry(target, old[1])) for old, target in pairs]
    text, left_out = changed(LAYOUTS, edits)
    new = {(target, old[1]) for old, target in pairs if target}
    assert "# the only rule" in text.files[0].text and "# a list" in text.files[0].text
    assert (read(text.files[0].text), left_out) == (before - set(chosen) | new, [])


@pytest.mark.parametrize("name", [name for name, (_, plain) in CASES.items() if "N -> 'owl' | 'heron'" in plain][::3])
def test_words_move_in_other_dialects(name):
    grammar = grammar_text(CASES[name][0]).read()
    birds = [each for each in grammar.rules if each.word in ("owl", "heron")]
    edits = [
        *Kinds(grammar).moves(birds[:1], grammar.start),
        *(wb.Edit.add(entry(birds[0].lhs, w)) for w in ("kite", "rook")),
    ]
    text, left_out = changed(CASES[name][0], edits)
    assert (set(text.read().rules), left_out) == (set(grammar.rules) - {birds[0]} | {e.new for e in edits}, [])


@pytest.mark.parametrize(
    ("name", "category"), [("kitchen.gram", "count"), ("tickets.abnf", "day"), ("lift.grxml", "doors")]
)
def test_words_change_in_speech_grammars_as_one_step(name, category, tmp_path):
    project = wb.Project(shutil.copy(ROOT / "grammars" / name, tmp_path))
    original, before = project.text, wb.load_grammar(tmp_path / name)
    old = [each for each in before.rules if each.word and each.word != "roof"][-2:]  # which has a tag
    edits = [*Kinds(before).moves(old, "spare"), *(wb.Edit.add(entry(category, word)) for word in ("x", "y"))]
    assert project.change_words(edits) == []
    project.save(tmp_path / f"new-{name}")
    assert set(wb.load_grammar(tmp_path / f"new-{name}").rules) == set(before.rules) - set(old) | {e.new for e in edits}
    project.undo()
    assert (project.text, project.next_undo) == (original, None)


def test_many_new_words_leave_a_pcfg_proper():
    words = [entry(category, f"w{number}") for category in ("N", "New") for number in range(300)]
    text, _ = changed("S -> N N [1.0]\nN -> 'a' [0.25] | 'b' [0.75]\n", list(map(wb.Edit.add, words)))
    assert len(nltk.PCFG.fromstring(text.files[0].text).productions()) == 603


def test_features_are_kept_set_and_dropped():
    grammar = wb.loads_grammar(AGREEING)
    kinds, (_, owl, wren, hoots, _) = Kinds(grammar), grammar.rules
    edits = [*kinds.moves([owl], "V"), *kinds.settings([wren, hoots], "AGR=[NUM=pl], aux=")]
    edits += map(wb.Edit.add, kinds.additions(["rook"], kinds.shared_by("N", ["owl", "wren"])))
    expected = r"""S -> N[AGR=?a] V[AGR=?a]
        V[AGR=[NUM=sg, PER=3], SEM=<\x.owl(x)>] -> 'owl'
        N[AGR=[NUM=pl, PER=3], SEM=<\x.wren(x)>] -> 'wren'
        N[AGR=[NUM=sg, PER=3], SEM=<\x.rook(x)>] -> 'rook'
        V[AGR=[NUM=pl, PER=3]] -> 'hoots'
        V[AGR=[NUM=sg, PER=3], -aux] -> 'sings'"""
    texts = changed(AGREEING, edits)[0].files[0].text, expected
    ours, theirs = (sorted(map(str, nltk.grammar.FeatureGrammar.fromstring(text).productions())) for text in texts)
    assert ours == theirs


def test_what_cannot_be_written_is_reported_and_the_rest_is_done():
    edits = [wb.Edit(entry("N", "owl"), entry("V", "owl")), wb.Edit.add(entry("V", "sings"))]
    text, left_out = changed("S -> N V\nowl : N, Name\nwren : N\nhoots : V\n", edits)
    assert left_out == edits[:1]
    assert {each.word for each in text.read().rules_for("V")} == {"hoots", "sings"}


def test_only_entries_of_a_grammar_with_a_lexicon_can_be_changed(project):
    with pytest.raises(ValueError, match="only entries"):
        project.change_words([rule("S -> V N")])
    with pytest.raises(wb.InputError, match="has no lexicon"):
        wb.Project(ROOT / "grammars/home_assistant/sentences/en").change_words([entry("N", "pot")])


def test_a_class_is_set_saved_merged_and_undone(project):
    base = project.workspace.record
    project.set_closed("N", True)
    mine = project.workspace.record
    project.set_closed("V", False)
    assert project.is_modified
    project.save()
    assert wb.Project.open(project.path).closed == {"N": True, "V": False}
    project.set_closed("N", None)
    assert merge_records(base, mine, project.workspace.record).review.closed == {"N": True, "V": False}
    project.set_closed("N", False)
    assert merge_records(base, mine, project.workspace.record) is None
    for _ in range(3):
        project.undo()
    assert project.closed == {"N": True}


def project_of(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return wb.Project(folder / name)


def test_a_changed_entry_keeps_its_comment_and_a_stale_change_is_refused(tmp_path):
    project = project_of(tmp_path, "g.fcfg", "S -> N\nN[NUM=sg] -> 'a'  # one\nN[NUM=sg] -> 'b'\n")
    old = rule("N[NUM=sg] -> 'a'")
    project.change_words([wb.Edit(old, rule("N[NUM=pl] -> 'a'"))])
    with pytest.raises(wb.InputError, match="changed meanwhile"):
        project.change_words([wb.Edit(old, rule("N[NUM=sg, PER=3] -> 'a'"))])
    project.save()
    assert (tmp_path / "g.fcfg").read_text("utf-8") == "S -> N\nN[NUM=pl] -> 'a'  # one\nN[NUM=sg] -> 'b'\n"


def test_a_word_with_a_tag_is_not_moved(tmp_path):
    text = "#JSGF V1.0;\ngrammar g;\npublic <s> = <a> <b>;\n<a> = x {tag} | y | w;\n<b> = z;\n"
    project = project_of(tmp_path, "g.gram", text)
    with pytest.raises(wb.InputError, match="lose its tag"):
        project.change_words([wb.Edit(rule("a -> 'x'"), rule("b -> 'x'"))])
    project.change_words([wb.Edit(rule("a -> 'y'"), rule("b -> 'y'"))])
    assert project.is_modified


@pytest.mark.parametrize("typed", ["AGR.PER=3", "NUM=sg"])
def test_a_feature_that_lies_within_another_is_not_set_at_the_top(typed):
    grammar = wb.loads_grammar("S -> N\nN[AGR=[NUM=pl]] -> 'a'")
    with pytest.raises(wb.InputError, match=r"AGR=\[NUM=pl\]"):
        Kinds(grammar).settings(grammar.rules[1:], typed)
    assert str(Kinds(grammar).settings(grammar.rules[1:], "CASE=acc")[0].new) == "N[AGR=[NUM=pl], CASE=acc] -> 'a'"
