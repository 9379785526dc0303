import pytest

import workbench as wb
from workbench.notations.registry import notation_of

JSGF = "#JSGF V1.0;\ngrammar g;\n"
ABNF = "#ABNF 1.0;\nlanguage en;\nroot $a;\n"
XML = '<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="en" root="a"><rule id="a">'
ORDERS = JSGF + "public <a> = <lead> buy <items> | get <items> now;\n<items> = <food> | two <food>;\n"
ORDERS += "<food> = tea | jam;\n<lead> = [please];\n"


def rule(text):
    """Read a rule in which every bare name is a category."""
    names = "".join(f"\n{name} -> 'x'" for name in ("a", "b", "food", "items", "lead", "other"))
    return wb.loads_grammar(text + names).rules[0]


def opened(tmp_path, text):
    path = tmp_path / ("g.grxml" if text.startswith("<") else "g.gram")
    path.write_text(text)
    return path


@pytest.mark.parametrize(
    ("rules", "is_permitted"),
    [
        (["items -> food 'and' items"], True),
        (["items -> food ('and' items)?"], True),
        (["items -> items 'and' food"], False),
        (["items -> 'both' items 'too'"], False),
        (["items -> food ('and' items)*"], False),
        (["items -> lead items"], False),
        (["food -> items"], False),
        (["food -> 'more' items"], True),
        (["food -> 'then' a"], False),
        (["food -> 'x' other", "other -> food 'y'"], False),
    ],
)
def test_only_right_recursion_is_permitted(tmp_path, rules, is_permitted):
    grammar = wb.load_grammar(opened(tmp_path, ORDERS))
    assert notation_of(grammar).guide(grammar).permits([wb.Edit.add(rule(each)) for each in rules]) == is_permitted


@pytest.mark.parametrize("ranker", ["likelihood", "plausibility"])
def test_no_hypothesis_begins_with_its_own_mother(tmp_path, ranker):
    grammar = wb.load_grammar(opened(tmp_path, ORDERS))
    corpus = wb.loads_corpus("buy tea jam\nbuy two tea jam\nget jam two tea now\nbuy jam tea two jam", grammar)
    ranking = wb.suggest(wb.check(grammar, corpus), ranker=ranker)
    assert len(ranking) > 0
    assert not [each.text for each in ranking if each.lhs in each.rule.rhs[:-1]]


@pytest.mark.parametrize(
    ("text", "new", "written"),
    [
        (JSGF + "public <a> = add to the list {add};", "'add' 'to' 'my' 'list'", "| add to my list {add};"),
        (JSGF + "public <a> = add to list {add};", "'add' 'to' 'list' 'now'", "| add to list now {add};"),
        (JSGF + "public <a> = turn on {on} the fan;", "'turn' 'on' 'my' 'fan'", "| turn on {on} my fan;"),
        (JSGF + "public <a> = oat milk {OAT} | eggs {EGGS};", "'soy' 'milk'", "| soy milk;"),
        (ABNF + "$a = do play $b {out=rules.b};\n$b = x;", "'do' 'play' 'it'", "| do play it;"),
        (ABNF + "$a = do play $b {play};\n$b = x;", "'do' 'start' b", "| do start $b {play};"),
        (XML + "add to the list<tag>add</tag></rule></grammar>", "'add' 'to' 'my' 'list'", "my list <tag>add</tag>"),
    ],
)
def test_a_copy_of_an_alternative_keeps_its_tags(tmp_path, text, new, written):
    project = wb.Project(opened(tmp_path, text))
    project.accept(rule(f"a -> {new}"))
    assert written in project.text
