"""What a row claims, against enumeration and NLTK."""

import random
import re
from dataclasses import replace

import nltk
import pytest

import workbench as wb
from tests.marking.classes import AMBIGUOUS, RULES, SOLUTION, SWAPPED, WORDS, marks_of
from tests.oracle import random_grammar
from workbench.marking import table
from workbench.notations.changes import changed_lines


@pytest.fixture(autouse=True)
def shorter_search(monkeypatch):
    monkeypatch.setattr("workbench.evaluation.distinction._LONGEST", 8)


def language(text, longest, start=None):
    """All sentences up to a length, from the rules as NLTK reads them."""
    grammar, phrases = nltk.CFG.fromstring(text), {}
    while True:
        size = sum(map(len, phrases.values()))
        for rule in grammar.productions():
            found = {()}
            for symbol in rule.rhs():
                ends = {(symbol,)} if isinstance(symbol, str) else phrases.get(symbol, ())
                found = {one + other for one in found for other in ends if len(one + other) <= longest}
            phrases.setdefault(rule.lhs(), set()).update(found)
        if size == sum(map(len, phrases.values())):
            return phrases.get(nltk.Nonterminal(start) if start else grammar.start(), set())


def with_slip(text, chance):
    rules = [replace(rule, weight=None) for rule in wb.loads_grammar(text).rules]
    at = chance.randrange(len(rules))
    side, symbols = list(rules[at].rhs), [symbol for rule in rules for symbol in rule.rhs]
    place = chance.randint(0, len(side))
    side[place : place + chance.randint(0, 1)] = chance.choices(symbols, k=chance.randint(0, 1))
    rules[at] = replace(rules[at], rhs=tuple(side))
    return "".join(f"{rule}\n" for rule in rules)


def check_row(mark, solution, text, longest):
    right, own = language(solution, longest), language(text, longest)
    for listed, wrong in (mark.wrongly_accepted, own - right), (mark.wrongly_rejected, right - own):
        short = [tokens for tokens in listed if len(tokens) <= longest]
        assert set(short) <= wrong
        assert [len(each) for each in short[:1]] == sorted(map(len, wrong))[:1]
    if not mark.is_equal:  # one slip can always be undone
        assert mark.hint.is_smallest
        repaired = "\n".join(changed_lines(text.split("\n"), mark.hint.changes))
        assert language(repaired, longest, mark.hint.start) == right


def test_slips_in_a_textbook_grammar_with_other_names(tmp_path):
    texts = [with_slip(SOLUTION, random.Random(seed)).replace("NP", "X").replace("Det", "NP") for seed in range(9)]
    marks = marks_of(tmp_path, {f"{n}.cfg": text for n, text in enumerate(texts)})
    assert sum(not mark.is_equal for mark in marks.values()) > 5
    for mark, text in zip(marks.values(), texts, strict=True):
        check_row(mark, SOLUTION, text, 6)


@pytest.mark.parametrize("seed", range(6))
def test_slips_in_random_grammars(tmp_path, seed):
    chance = random.Random(seed)
    rules = random_grammar(chance, empty=seed % 2, cycles=seed > 3).rules
    solution = "".join(f"{rule.notation()}\n" for rule in rules)
    text = with_slip(solution, chance)
    check_row(marks_of(tmp_path, {"a.cfg": text}, solution)["a"], solution, text, 5)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        (SWAPPED, "line 4: change VP → NP Vt to VP → Vt NP"),
        (SOLUTION.replace("Det Nom", "Det Nomm"), "line 2: change NP → Det Nomm to NP → Det Nom"),
        (WORDS + RULES, "make S the start symbol"),
        (SWAPPED.replace(" | 'café'", ""), "line 4: change VP → NP Vt to VP → Vt NP; add N → 'café'"),
        (SOLUTION.replace("Det Nom", "Det Adj+ N"), "line 2: change NP → Det Adj+ N to NP → Det Nom"),
        (
            "S -> X ('hoots' | 'sees' X)\nX -> 'Ada' | 'the' 'grey'? ('owl' | 'café')\n",
            "line 2: change X → 'the' 'grey'? ('owl' | 'café') to X → 'the' 'grey'* ('owl' | 'café')",
        ),
    ],
)
def test_hints(tmp_path, text, hint):
    mark = marks_of(tmp_path, {"a.cfg": text})["a"]
    assert (table.hint(mark), mark.hint.is_complete, mark.hint.is_smallest) == (hint, True, ";" not in hint)


def test_a_hint_that_mends_only_a_part_says_so(tmp_path):
    solution = "S -> " + " | ".join(f"'{word}' '{word}'" for word in "abcdefg")
    mark = marks_of(tmp_path, {"a.cfg": "S -> 'a' 'a'\n"}, solution)["a"]
    found = re.fullmatch(r"mends “(.) \1”, but then “(.) \2” is wrong", table.effect(mark))
    assert found[1] != found[2] and not (mark.hint.is_complete or mark.hint.is_smallest)
    assert table.hint(mark) == f"in part: add S → '{found[1]}' '{found[1]}'"


def test_missing_agreement(tmp_path):
    words = "N[NUM=sg] -> 'owl'\nN[NUM=pl] -> 'owls'\nV[NUM=sg] -> 'hoots'\nV[NUM=pl] -> 'hoot'\n"
    mark = marks_of(tmp_path, {"a.fcfg": "S -> N V\n" + words}, "S -> N[NUM=?n] V[NUM=?n]\n" + words)["a"]
    assert set(mark.wrongly_accepted) == {("owl", "hoot"), ("owls", "hoots")}
    assert table.hint(mark) == "line 1: change S → N V to S → N[NUM=?n] V[NUM=?n]"


def test_a_difference_beyond_the_search_is_not_called_shortest(tmp_path):
    solution = "S -> 'a' S 'b' | 'c'\n"
    mark = marks_of(tmp_path, {"a.cfg": solution + "S ->" + " 'c'" * 20}, solution)["a"]
    assert (mark.searched_to, table.wrongly_accepted(mark)[-20:]) == (8, "(the shortest found)")


def test_equality_is_claimed_only_as_far_as_it_is_known(tmp_path):
    files = {"renamed.cfg": "X -> 'a' X 'b' | 'c'\n", "rebuilt.cfg": "S -> 'a' T | 'c'\nT -> S 'b'\n"}
    marks = marks_of(tmp_path, files, "S -> 'a' S 'b' | 'c'\n")
    assert [table.result(mark) for mark in marks.values()] == ["equal up to 8 words", "equal"]


def test_the_same_mistake_is_grouped_however_it_is_written(tmp_path):
    textbook = SWAPPED.replace("'", "").replace("Nom", "Nbar").replace("->", "→")
    later = SWAPPED + "Name -> 'Ada' 'Ada' 'Ada' 'Ada' 'Ada' 'Ada'\n"  # its shortest wrong sentences are the same
    files = {"a": SWAPPED, "b": AMBIGUOUS, "c": textbook, "d": later, "e": SOLUTION, "f": SOLUTION, "g": AMBIGUOUS}
    marks = marks_of(tmp_path, files, suite="Ada sees Ada\n*Ada Ada sees\nAda hoots\n")
    assert [mark.group for mark in marks.values()] == [1, 2, 1, None, None, None, 2]
    assert [marks[name].suite_score for name in "ab"] == [(1, 3), (3, 3)]


def test_an_endless_submission_is_cut_off_and_stops_no_other(tmp_path):
    growing = "S -> A[F=x]\nA[F=[G=?x]] -> A[F=?x]\nA[F=x] -> 'a'\n"
    doubling = "".join(f"A{n} -> A{n + 1} A{n + 1}\n" for n in range(18)) + "A18 ->\n"
    files = {"a.fcfg": growing, "b.cfg": doubling, "c.cfg": "S -> S | 'a'\n"}
    marks = marks_of(tmp_path, files, "S -> 'a'\n", seconds=0.5)
    assert list(map(table.result, marks.values()))[:2] == ["cut off", "cut off"]
    assert marks["c"].is_equal and table.ambiguous(marks["c"]) == "“a”"


def test_a_fault_of_ours_costs_one_row(tmp_path, monkeypatch):
    monkeypatch.setattr("workbench.marking.marks.lint", lambda grammar: [] if grammar.start == "S" else 1 / 0)
    marks = marks_of(tmp_path, {"a.cfg": "X -> 'a'\n", "b.cfg": SOLUTION})
    assert "marking it failed: ZeroDivisionError" in table.remarks(marks["a"]) and marks["b"].is_equal
