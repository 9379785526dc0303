from types import SimpleNamespace

import pytest

import workbench as wb
from tests.support import rule
from workbench.grammar.rules import ANY_WORD, variant
from workbench.project.analysis import Inputs, analyse
from workbench.project.external_changes import grammar_revision

ON = "S -> ('turn'|'switch') 'on' 'the' N"
TEXT = f"{ON}  # lamps\nN -> 'tea'\n"


def edit(old, new):
    return wb.Edit(old and rule(old), new and rule(new))


def hypothesis(*edits):
    return SimpleNamespace(rule=edits[0].rule, edits=edits)


FLIP = edit(ON, "S -> ('turn'|'switch'|'flip') 'on' 'the' N")
OPTIONAL = edit(ON, "S -> ('turn'|'switch') 'on' 'the'? N")
ARTICLE = edit(ON, "S -> ('turn'|'switch') 'on' 'a' N")
POT = edit(None, "N -> 'pot'")


@pytest.fixture
def project(project):
    project.edit(TEXT)
    return project


def test_edits_from_one_ranking_are_rebased_over_each_other(project):
    project.accept(FLIP)
    after = "S -> ('turn'|'switch'|'flip') 'on' 'the'? N  # lamps"
    assert [(c.line, c.new) for c in project.changes(hypothesis(OPTIONAL))] == [(1, (after,))]
    project.accept(hypothesis(OPTIONAL, POT))
    assert project.text == f"{after}\nN -> 'tea'\nN -> 'pot'\n"
    assert [each.hypothesis for each in project.decisions] == [FLIP.new, OPTIONAL.new]
    assert project.accept(FLIP) == ()
    project.save()
    assert wb.Project.open(project.path).decisions == project.decisions


def test_entries_that_widen_the_same_word_are_accepted_together(project):
    mine, yours = (edit(ON, ON.replace("'the'", f"('the' | '{word}')")) for word in ("my", "your"))
    project.accept_all([mine, OPTIONAL, yours])
    assert wb.loads_grammar(project.text).rules[0] == rule(ON.replace("'the'", "('the' | 'my' | 'your')?"))


def test_a_hypothesis_applies_whole_or_not_at_all(project):
    project.accept(OPTIONAL)
    before, both = project.text, hypothesis(POT, ARTICLE)
    assert (project.changes(both), project.accept(both), project.text) == ([], (), before)
    assert project.accept_all([both, hypothesis(POT, OPTIONAL)]) == (POT.new,)


def test_a_changed_line_replaces_the_first_edit_alone(project):
    project.accept(hypothesis(FLIP, POT), [rule("S -> ('turn'|'switch'|'put') 'on' 'the' N"), rule("S -> N")])
    assert project.text == "S -> ('turn'|'switch'|'put') 'on' 'the' N  # lamps\nS -> N\nN -> 'tea'\nN -> 'pot'\n"
    assert project.decisions[0].hypothesis == FLIP.new


def test_a_rejected_pattern_with_odd_names_is_stored_whole(project):
    odd = wb.Rule("a b", (wb.Group(((wb.Word("x"), "''"), ())), wb.Repeat(ANY_WORD, "+"), variant("c", "1")))
    project.reject(hypothesis(wb.Edit.add(odd)), FLIP)
    project.save()
    assert wb.Project.open(project.path).rejected == {odd, FLIP.new}


def test_an_added_bad_sentence_reaches_the_ranking(project):
    project.undo()
    first = wb.finish(analyse(Inputs.of(project)))
    project.mark_bad(["tea", "brews", "brews"])
    project.mark_bad(["tea", "cools"])
    project.save()
    for opened, previous in (project, first), (wb.Project.open(project.path), None):
        coverage = wb.finish(analyse(Inputs.of(opened), previous)).ranking.coverage
        found = [(str(parse.sentence), parse.sentence.expected, parse.parsed) for parse in coverage]
        assert found == [("tea cools", False, True), ("tea brews", None, False), ("tea brews brews", False, False)]
    project.mark(["tea", "brews", "brews"], None)
    assert wb.finish(analyse(Inputs.of(project))).coverage.total == 2


def accepted(project):
    return [decision.hypothesis for decision in project.decisions]


def test_a_decision_is_listed_while_the_text_shows_it(project):
    project.accept_all([FLIP, OPTIONAL, POT])
    project.annotate(POT, "for the kitchen")
    project.save()
    project.edit(project.text.replace("N -> 'pot'\n", ""))
    assert accepted(project) == [FLIP.new, OPTIONAL.new]  # the second has replaced the first one's rule
    project.save()
    assert '"accepted": "N' not in project.path.read_text()
    opened = wb.Project.open(project.path)
    assert (accepted(opened), opened.is_modified) == ([FLIP.new, OPTIONAL.new], False)
    project.undo()
    assert (accepted(project)[2], project.notes) == (POT.new, {POT.new: "for the kitchen"})
    opened.accept(POT)
    assert accepted(opened) == [FLIP.new, OPTIONAL.new, POT.new]


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_decision_goes_when_its_rule_is_changed_elsewhere(project, is_saved):
    project.accept(POT)
    project.accept(wb.Edit.remove(rule("N -> 'tea'")))
    if is_saved:
        project.save()
    project.grammar_path.write_text(TEXT + "# theirs\n")
    grammar_revision(project).resolve("theirs")
    assert accepted(project) == []
    project.save()
    assert '"accepted"' not in project.path.read_text()
    project.undo()
    assert len(accepted(project)) == 2


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.cfg", "S -> N V\nN -> 'a' | 'b'\nV -> 'c'"),
        ("g.cfg", "S -> N V\r\nN -> 'a'  # one\r\n\r\nV -> 'c'\r\n"),
        ("g.cfg", "S -> N V\nN -> 'a' | 'w4'\nV -> 'c'\n"),
        ("g.cfg", "S -> N V\nN -> 'a'\n"),
        ("g.jsgf", "#JSGF V1.0;\ngrammar g;\npublic <S> = <N> <V>;\n<N> = a | b;\n<V> = c;\n"),
    ],
)
def test_many_words_at_once_give_the_text_of_one_by_one(tmp_path, name, text):
    (path := tmp_path / name).write_bytes(text.encode())
    words = [wb.Rule("NV"[number % 2], (wb.Word(f"w{number}"),)) for number in range(12)]
    together, singly = wb.Project(path), wb.Project(path)
    written = together.accept_all(words)
    assert list(written) == [rule for word in words for rule in singly.accept(word)]
    assert together.text == singly.text
    assert all(each.word in together.text.split("\n")[each.line - 1] for each in written[-1:])


@pytest.mark.parametrize(
    ("name", "text", "category", "word"),
    [
        ("g.abnf", "#ABNF 1.0;\nlanguage en;\nroot $s;\n$s = buy $t;\n$t = tea | milk;\n", "t", '5"disk'),
        (
            "g.yaml",
            "language: en\nintents: {A: {data: [sentences: ['buy {t}']]}}\nlists: {t: {values: [tea]}}",
            "{t}",
            "a:",
        ),
    ],
)
def test_what_cannot_be_written_is_refused_and_never_listed(tmp_path, name, text, category, word):
    (tmp_path / name).write_text(text)
    project, grammar = wb.Project(tmp_path / name), wb.load_grammar(tmp_path / name)
    with pytest.raises(wb.InputError, match="cannot be written"):
        project.accept(wb.Rule(category, (wb.Word(word),)))
    for entry in wb.suggest(wb.check(grammar, wb.loads_corpus(f"buy {word}\nbuy tea", grammar))):
        assert project.accept(entry)
        project.undo()
