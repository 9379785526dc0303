"""Grammars as courses and other tools write them. The oracle is the same grammar in NLTK's notation."""

import ast
import json
import random

import pytest

import workbench as wb
from tests.notations.dialects import CASES, PLAIN
from tests.notations.speech import text_of
from tests.support import parse, rule
from workbench.grammar.edits import apply_edits
from workbench.grammar.networks import merged_network
from workbench.grammar.parameters import Parameters
from workbench.notations.changes import changed_lines

each_case = pytest.mark.parametrize("name", CASES)


def daughters(grammar):
    if grammar.has_features:
        return grammar.start, set(grammar.rules)
    networks = {category: merged_network(grammar.rules_for(category)) for category in grammar.categories}
    return grammar.start, {(name, side) for name, each in networks.items() for side in each.sequences(4)}


def shares(grammar):
    return dict(zip(grammar.rules, grammar.probabilities, strict=True))


def assert_well_formed(name, text):
    if name == "notebook":
        ast.parse("".join(json.loads(text)["cells"][1]["source"]))
    elif name.startswith("python"):
        ast.parse(text)


@each_case
def test_it_means_what_its_twin_does(name):
    text, expected = text_of(CASES[name][0]), wb.loads_grammar(CASES[name][1], notation="nltk")
    grammar = text.read()
    assert (grammar.start, shares(grammar)) == (expected.start, pytest.approx(shares(expected)))
    assert text.notation.describe()
    assert wb.lint(grammar) == []
    for each in grammar.rules:
        assert text.find(each) == each
        assert text.notation.read_rules(text.notation.spell_unweighted(each), grammar) == [each]
    assert shares(wb.loads_grammar(wb.dumps_grammar(grammar))) == pytest.approx(shares(grammar))


# One more word in quotes would tip these tiny files' evidence.
THIN = "partly quoted", "arithmetic", "letters", "digits among letters"


def random_edit(grammar, chance, words):
    old = chance.choice(grammar.rules)
    word = wb.Word(chance.choice(words))
    new = chance.choice([word, word, chance.choice(grammar.categories)])
    path, part = chance.choice(list(old.parts()))
    if grammar.has_features:
        entry = chance.choice([each for each in grammar.rules if each.word])
        return chance.choice([wb.Edit.add(wb.Rule(entry.lhs, (word,), features=entry.features)), wb.Edit.remove(entry)])
    if isinstance(part, tuple):
        other = wb.Rule(old.lhs, chance.choice([(word,), (new, *old.rhs[:1], new)]))
        return chance.choice([wb.Edit.remove(old), wb.Edit.add(other), wb.Edit.add(other, beside=old)])
    options = [[wb.Group(((part,), (new,)))]] + [[wb.Repeat(part, "?")]] * (not isinstance(part, wb.Repeat))
    options += [[new], [part, new], [new, part], []] if len(path) == 1 and old.rhs[1:] else []
    return wb.Edit.replace_part(old, path, *chance.choice(options))


@each_case
def test_an_edited_file_means_the_edited_grammar_when_it_is_opened_again(name, seeds=range(6)):
    applied, first = 0, text_of(CASES[name][0])
    for seed in seeds:
        chance, text = random.Random(seed), first
        for _ in range(2):
            grammar, before = text.read(), text.files[0].text
            edit = random_edit(
                grammar, chance, "wé" if name in THIN else ["né", "it's", "Wren", "2", "a|b", grammar.start]
            )
            changes, (text, done) = text.changes([edit]), text.edited([edit])
            after, expected = text.files[0].text, apply_edits(grammar, [edit] * len(done))[0]
            story = f"seed {seed}: {edit}\n{before}\n---\n{after}"
            assert daughters(text.read()) == daughters(text_of(after).read()) == daughters(expected), story
            assert changed_lines(before.split("\n"), changes) == after.split("\n")
            assert all(text.find(each.new) for each in done if each.new), story
            assert_well_formed(name, after)
            applied += len(done)
    assert applied >= len(seeds) // 2


@each_case
def test_trained_probabilities_are_read_back(name):
    text, chance = text_of(CASES[name][0]), random.Random(0)
    for _ in range(2):  # the second time, the numbers are there already
        parameters = Parameters(text.read())
        noise = [chance.uniform(0.1, 1) for _ in parameters.values]
        values = parameters.normalised(parameters.values * noise, parameters.values)
        text = text.with_weights(parameters.rules_with(values))
        after = text.files[0].text
        assert Parameters(text_of(after).read()).values == pytest.approx(values), after
        assert_well_formed(name, after)


@each_case
def test_damaged_files_get_a_message(name, seeds=range(8)):
    for seed in seeds:
        chance, text = random.Random(seed), CASES[name][0]
        at = chance.randrange(len(text))
        text = (
            text[:at] + chance.choice(["", "->", *"<>()[]{}'\"/;|,.#%*?\\\n1"]) + text[at + chance.choice([0, 1, 9]) :]
        )
        damaged = text_of(text)
        for line in text.split("\n"):
            assert all(0 <= start <= end <= len(line) for _, start, end in damaged.notation.highlight(line))
        damaged.changes([wb.Edit.add(rule("N -> 'z'"))])
        try:
            wb.lint(damaged.read())
        except wb.InputError as error:
            assert all(1 <= problem.line <= text.count("\n") + 1 for problem in error.problems)


@pytest.mark.parametrize(
    ("name", "new", "lines"),
    [
        ("unquoted", "N -> 'wren'", ["N -> owl | heron | wren"]),
        ("unquoted", "N -> 'NP'", ["N -> owl | heron | 'NP'"]),
        ("lexicon with commas", "N -> 'wren'", ["N: owl, heron, wren"]),
        ("numbered", "S -> VP", ["5. S -> VP"]),
        ("optional", "S -> Adj? VP", ["S -> (Adj) VP"]),
        ("bars first", "N -> 'wren'", ["   | wren"]),
        ("weights in '{} -> {} # {}'", "NP -> 'wrens'", ["NP -> wrens # 0.005"]),
        ("weights in '{2}\\t{0}\\t{1}'", "NP -> 'a'? 'wren'", ["0.005\tNP\twren", "0.005\tNP\ta wren"]),
        ("counts", "VP -> VP NP", ["3 BINARYRULE VP VP NP"]),
        ("bnf with spaces", "c_d -> a_b 'z'", ['<c d> ::= "y" | <a b> | <a b> "z"']),
        ("ebnf", "V -> 'is' Adj*", ['V = "sees" | "is", {Adj};']),
        ("yacc", "N -> 'wren'", ["  | 'wren'"]),
        ("dcg", "n -> 'Tyto alba'", ["n --> ['Tyto', alba]."]),
        ("dcg with arguments", "n[ARG1=?X] -> 'old' n[ARG1=?X]", ["n(X) --> [old], n(X)."]),
        ("notebook", "S -> VP", ['    "S -> VP\\n",']),
    ],
)
def test_a_new_rule_is_written_in_the_files_style(name, new, lines):
    (change,) = text_of(CASES[name][0]).changes([wb.Edit.add(rule(new))])
    assert list(change.new) == lines


@pytest.mark.parametrize(
    "text",
    [
        "S -> ('a' | 'b') 'c'",
        "S -> ('a') 'b'?",
        "S -> ('a' 'b')+",
        "S -> 'a' # 1\nS -> 'b' # 2\nS -> 'c' # 3",
        "S -> 'a' | np",
        "S -> NP VP\nNP -> Det N",
        "S -> 'a' |\nA -> 'b'",
        "<s> ::= <a> 'x'\n<a> ::= 'y'",
        "S -> A ;\nA -> 'a'\n; -> ';'",
        "S -> 'a' eps\neps ->",
    ],
)
def test_what_nltks_reader_got_right_stays_as_it_was(text):
    assert wb.loads_grammar(text).notation == "nltk"


def test_removing_an_alternative_does_not_make_the_other_optional():
    text = text_of("S -> ('a' | 'b') 'c'\n")
    after = text.edited([wb.Edit.replace_part(text.read().rules[0], (0, 1))])[0].files[0].text
    assert after == "S -> 'a' 'c'\n"


def test_brackets_that_could_be_either_keep_their_meaning_with_a_warning():
    text = "S -> ('a' | 'b') ('c')"
    assert not parse(text, "a").parsed
    assert "brackets=optional" in wb.lint(wb.loads_grammar(text))[0].message
    assert wb.Parser(wb.loads_grammar(text, notation="brackets=optional")).parse("a").parsed


@pytest.mark.parametrize("text", ["S -> (S) | SS | ε", "S -> ( S ) S | epsilon", "S -> (S)S | ε"])
def test_brackets_are_words_where_there_are_no_others(text):
    assert [parse(text, each).parsed for each in ("( ( ) ) ( )", "( ( )")] == [True, False]


@pytest.mark.parametrize("lines", ["N -> owl 0.75\nN -> heron 0.25", "0.75 N -> owl\n0.25 N -> heron"])
def test_weights_may_stand_only_where_there_is_a_choice(lines):
    text = text_of(f"S -> N V\nV -> hoots\n{lines}\n")
    after = text.edited([wb.Edit.add(rule("S -> V"))])[0].read()
    assert sorted(after.probabilities) == [0.25, 0.5, 0.5, 0.75, 1]


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        ("E -> E + T | T\nT -> id", "id + id"),
        ("Sum -> Num + Num\nNum -> one | two", "one + two"),
        ("S -> A + B\nA -> B + B | B * B\nB -> x", "x * x + x"),
        ("S -> NP+ VP\nNP -> owls\nVP -> hoot", "owls owls hoot"),
        ("S -> N C N\nN -> owls | herons\nC -> and/or", "owls and/or herons"),
        ("S -> T / T\nT -> x / y", "x / y / x / y"),
        ("S -> L | L S\nL -> a | b | c | d | e", "e"),
        ("S -> N C N\nN -> gato | rato\nC -> e", "gato e rato"),
    ],
)
def test_a_sign_that_may_be_a_word_stays_one(text, sentence):
    assert parse(text, sentence).parsed


def test_a_misspelt_category_is_not_taken_for_a_word():
    assert "Did you mean Noun?" in wb.lint(wb.loads_grammar("S -> Det Nuon\nDet -> the\nNoun -> owl"))[0].message


def test_prologs_terms_unify():
    text = (
        "s(s(A, B)) --> n(A, agr(P, N)), v(B, agr(P, N), [obj|Rest]), rest(Rest).\nn(i, agr(1, sg)) --> [i].\n"
        "n(X^owl(X), agr(3, sg)) --> [owl].\nv(see, agr(1, _), [obj]) --> [see].\nv(put, _, [obj, place]) --> [put].\n"
        "v(_) --> [hum].\nrest([]) --> [].\nrest([place]) --> [down].\n"
    )
    sentences = "i see", "owl put down", "owl see", "i put", "i hum"
    assert [parse(text, each).parsed for each in sentences] == [True, True, False, False, False]
    notation, grammar = text_of(text).notation, wb.loads_grammar(text)
    assert [notation.read_rules(notation.spell(each), grammar)[0] for each in grammar.rules] == list(grammar.rules)


TWO = f'a = """\n{PLAIN}"""\nraise SystemExit\nb = """\nS -> A A\nA -> \'\\\\\' | B\n"""\n'


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("S -> 'we' Aux\nAux -> 'don't' | 'do'", 2, 'Write "don\'t"'),
        ("S -> 'don't' | 'can't'", 1, 'Write "don\'t"'),
        ("Noun Phrase -> 'a'\nVerb Phrase -> 'b'", 1, "one category"),
        ("S -> NP VP\nNP -> (the owl\nVP -> hoots", 2, "never closed"),
        ("S -> NP VP\nNP owls\nVP -> hoot", 2, "expected '->' after NP"),
        ("NP -> ( Det ) N\nDet -> the\nN -> owl", 1, "brackets=optional or brackets=words"),
        ("s --> n.\nn --> [owl], {noun(owl)}.", 2, "never run"),
        ("s --> n.\nn --> [W], {noun(W)}.", 2, "W is a variable"),
        ("s --> n, n\nn --> [owl].", 2, "full stop"),
        ("s : 'a' ID ;\nID : [a-z]+ ;", 2, "whole words"),
        ('s = 2 * n;\nn = "owl";', 1, "number of repeats"),
        (TWO, 1, "Which of a (line 1), b (line 7)"),
        ('import nltk\ng = f"""\nS -> A\nA -> \'a\' {more}"""', 2, "never run"),
        ('import nltk\n\ng = """\nS -> A\nA -> \'a\nA -> \'b\'"""', 5, "never closed"),
    ],
)
def test_a_mistake_has_its_line_and_cause(text, line, cause):
    with pytest.raises(wb.InputError) as caught:
        wb.loads_grammar(text)
    assert any(problem.line == line and cause in problem.message for problem in caught.value.problems), caught.value


def test_a_choice_is_kept_by_the_project(tmp_path):
    (tmp_path / "g.py").write_text(TWO)
    project = wb.Project(tmp_path / "g.py")
    project.read_as("string=b")
    project.save_project(tmp_path / "p.workbench")
    again = wb.Project.open(tmp_path / "p.workbench")
    assert again.accept(rule("B -> 'x\\y'"))
    again.save()
    grammar = wb.load_grammar(tmp_path / "g.py", notation="string=2")
    assert (grammar.words, [each.line for each in grammar.rules]) == ({"\\", "x\\y"}, [8, 9, 9, 10])


def test_a_word_may_stand_before_several_categories():
    grammar = wb.loads_grammar("S -> NP V\nNP -> Det N | Pro\n\nthe : Det\nI : Pro\nsaw : N, V\nold : Adj\n")
    words = {(rule.word, rule.lhs) for rule in grammar.rules if rule.word}
    assert words == {("the", "Det"), ("I", "Pro"), ("saw", "N"), ("saw", "V"), ("old", "Adj")}
