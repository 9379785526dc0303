"""Wildcards, case, helper categories and readings."""

import math
import random
from dataclasses import dataclass

import pytest

import workbench as wb
from workbench.grammar.matching import Matching, Reading, Scanner
from workbench.grammar.rules import ANY_WORD, Group, Repeat, Rule, Word, helper, variant

WILD = Repeat(ANY_WORD, "+")


def test_a_wildcard_takes_any_words_and_loses_to_named_ones():
    rules = [Rule("S", (Word("play"), "Title")), Rule("S", (Word("play"), Word("jazz"))), Rule("Title", (WILD,))]
    parser = wb.Parser(wb.Grammar(rules))
    parse = parser.parse("play blue train")
    assert (parse.count, parse.unknown, str(parse.best)) == (1, (), "(S play (Title blue train))")
    assert parse.log_prob == pytest.approx(math.log(0.5 * (0.5 / 3) ** 2))
    assert wb.Trellis(parse).log_prob == pytest.approx(parse.log_prob)
    assert wb.train(parser.grammar, [parse.tokens]).log_likelihood[0] == pytest.approx(parse.log_prob)
    assert (parser.parse("play jazz").count, str(parser.parse("play jazz").best)) == (2, "(S play jazz)")
    failed = parser.parse("stop play it")
    assert (failed.unknown, list(map(str, failed.fragments))) == (("stop", "it"), ["stop", "(S play (Title it))"])


def test_case_can_be_ignored():
    rules = [Rule("S", (Word("New York"),)), Rule("S", (Word("new"), Word("york")))]
    assert wb.Parser(wb.Grammar(rules, matching=Matching(ignore_case=True))).parse("NEW york").count == 2
    assert not wb.Parser(wb.Grammar(rules)).parse("NEW york").parsed


def test_helpers_and_variants_never_show():
    on, part = variant("On", "1"), helper("1")
    rules = [Rule("S", (on,)), Rule(on, (part, Word("on"))), Rule(part, (Word("lamp"),)), Rule(helper("2"), ("Gone",))]
    grammar = wb.Grammar([*rules, Rule(variant("On", "2"), (Word("go"),))])
    parse = wb.Parser(grammar).parse(wb.Sentence(("lamp", "on"), gold="On", must_fit=True))
    assert (str(parse.best), parse.labels, parse.is_accepted) == ("(S (On lamp on))", ("On",), True)
    assert [each.name for each in wb.Trellis(parse).cell(0, 1)] == []
    assert parse.parser.parse("lamp").fragments == ("lamp",)
    assert [problem.message for problem in wb.lint(grammar)] == ["Gone is undefined: it has no rules"]
    assert rules[1].notation() == "On -> … 'on'"


class Polite(Scanner):
    def readings(self, tokens):
        return [Reading(tuple(token for token in tokens if token != "please"), frozenset([4])), Reading(tuple(tokens))]


@dataclass(frozen=True)
class Templates(Matching):
    counts_derivations = True

    def scanner(self, rules, numbers):
        return Polite(numbers) if "please" in numbers else Scanner(numbers)


def test_labels_come_from_every_reading_but_no_barred_rule():
    go = Word("go")
    rules = [
        *(Rule("S", (name,)) for name in "ABC"),
        Rule("A", (go,)),
        Rule("B", (go,)),
        Rule("C", (go, Word("please"))),
    ]
    parse = wb.Parser(wb.Grammar(rules, matching=Templates())).parse("go please")
    assert (parse.tokens, parse.count) == (("go",), 1)
    assert parse.labels == ("A", "C")


def test_sums_from_the_top_are_those_of_the_chart():
    rnd = random.Random(0)

    def side(names, depth=2):
        kinds = [lambda: Word(rnd.choice("ab")), lambda: rnd.choice([*names, ANY_WORD])]
        if depth:
            kinds += [lambda: Repeat(Group((side(names, depth - 1), side(names, 0))), "?")]
        return tuple(rnd.choice(kinds)() for _ in range(rnd.randint(1, 3)))

    parsed = 0
    for _ in range(20):
        rules = [Rule(lhs, side(names)) for lhs, names in [("S", "AB"), ("A", "B"), ("B", "")] for _ in range(2)]
        parser = wb.Parser(wb.Grammar(rules, matching=Templates()))
        for tokens in (rnd.choices("ab", k=length) for length in range(1, 7)):
            parse, compiled = parser.parse(tokens), parser.compiled
            assert parse.count == compiled.count(tokens, compiled.matches(tokens))
            if parse.parsed:
                parsed += 1
                assert parse.log_prob == pytest.approx(compiled.log_prob(compiled.matches(tokens), len(tokens)))
    assert parsed > 30


@pytest.mark.parametrize(("length", "gives_up"), [(4, False), (25, True)])
def test_a_very_ambiguous_sentence_is_summed_by_charts_of_its_own(monkeypatch, length, gives_up):
    parser, charts = wb.Parser(wb.loads_grammar("S -> S S [0.25] | 'a' [0.75]")), []
    count = parser.compiled.count
    monkeypatch.setattr(parser.compiled, "count", lambda *given: charts.append(given) or count(*given))
    parse, trees = parser.parse(["a"] * length), math.comb(2 * length - 2, length - 1) // length
    assert (parse.count, bool(charts)) == (trees, gives_up)
    assert parse.log_prob == pytest.approx(math.log(trees * 0.25 ** (length - 1) * 0.75**length))


def test_a_barred_entry_adds_nothing_to_the_sums_from_the_top():
    grammar = wb.loads_grammar("S -> 'a' | A\nA -> 'a'")
    forest = wb.Parser(grammar).compiled.forest(Reading(("a",), frozenset([0])))
    assert forest.compiled.totals(forest) == (1, pytest.approx(math.log(0.5)))
