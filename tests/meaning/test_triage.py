"""Triage: each failing sentence's label, the groups, and what answers change."""

import json
from dataclasses import replace
from statistics import mean

import numpy as np
import pytest

import workbench as wb
from tests.support import coverage, public_data
from workbench import shipped
from workbench.cli import main
from workbench.meaning.guessing import _company
from workbench.meaning.letters import Letters, words_in

# What each failing line of the voice demo means, model-labelled. The others are not for this grammar.
MEANT = {
    "HassTurnOff": [2, 3, 6, 9, 18, 21, 27, 32, 34, 45, 46],
    "HassTurnOn": [7, 17, 36, 42, 43],
    "HassLightSet": [10, 12, 16, 23, 26, 31, 38, 48],
    "HassShoppingListAddItem": [15, 24, 33, 37, 41],
}


@pytest.fixture(scope="module")
def log():
    grammar = wb.load_grammar(shipped.VOICE_GRAMMAR)
    return wb.check(grammar, wb.load_corpus(shipped.VOICE_LOG, grammar))


def answered(result, lines, **answer):
    sentences = tuple(replace(each, **answer) if each.line in lines else each for each in result.corpus)
    return wb.check(result.parser, wb.Corpus(sentences))


def by_line(result):
    return {guess.sentence.line: guess for guess in wb.triage(result).sentences}


def test_the_demo_is_triaged_rightly(log):
    labels = {line: label for label, lines in MEANT.items() for line in lines}
    assert {line: guess.label for line, guess in by_line(log).items()} == {
        parse.sentence.line: labels.get(parse.sentence.line) for parse in log.failures
    }


def test_groups_share_out_the_failures_and_the_largest_is_first(log):
    result = wb.triage(log)
    assert sorted(line for group in result.groups for line in group.lines) == [p.sentence.line for p in log.failures]
    assert (sizes := [len(group.lines) for group in result.groups]) == sorted(sizes, reverse=True)
    for guess in result.sentences:
        chances = result.chances(guess.sentence)
        assert (guess.label, guess.confidence) == (result.groups[guess.group].label, chances[guess.label])
        assert sum(chances.values()) == pytest.approx(1)
    assert any(group.label is None and "alarm" in group.words for group in result.groups)


def test_an_answer_teaches_a_label_that_the_grammar_lacks(log):
    guesses = by_line(answered(log, [8, 19], gold="SetAlarm", must_fit=True))
    assert (guesses[8].is_confirmed, guesses[8].confidence) == (True, 1)
    assert (guesses[35].label, guesses[35].is_confirmed) == ("SetAlarm", False)


def test_setting_lines_aside_draws_their_like_after_them(log):
    after = answered(log, [33, 41], ignored=True)
    assert wb.triage(after).set_aside == 2
    line = next(each for each in log.corpus if each.line == 37)
    assert wb.triage(after).chances(line)[None] > wb.triage(log).chances(line)[None] + 0.1


def test_the_likeliest_label_is_first_for_a_sentence_of_no_corpus(log):
    assert wb.triage(log).likeliest([wb.Sentence(("buy", "list", "shopping"))])[0] == "HassShoppingListAddItem"


def test_a_misheard_name_is_a_remark_and_no_repair(log):
    assert "“piano lamb” was probably misheard for “piano lamp”" in by_line(log)[7].remark
    ranking = wb.suggest(log)
    assert not any(7 in each.lines for each in ranking)
    assert [each.line for each in ranking.warnings if "misheard" in each.message] == [7, 36]


@pytest.mark.parametrize(
    "said", ["turn on the piano lamps", "turn on the piano stool", "turn on the lights in the attics"]
)
def test_another_form_or_word_is_no_mishearing(log, said):
    assert by_line(wb.check(log.parser, wb.Corpus((wb.Sentence(tuple(said.split()), 1),))))[1].remark == ""


def test_any_grammar_with_labels_will_do():
    grammar = "S -> Buy | Play\nBuy -> 'buy' Food\nPlay -> 'play' 'a' 'song'\nFood -> 'milk' | 'eggs'"
    guesses = by_line(coverage(grammar, "buy more milk\nplay that song\nwho painted ceilings in rome\n"))
    assert [guess.label for guess in guesses.values()] == ["Buy", "Play", None]
    assert wb.triage(coverage(grammar, "buy milk")).groups == ()


def test_a_grammar_without_labels_is_refused(demo):
    with pytest.raises(wb.InputError, match="triage needs labels"):
        wb.triage(demo)


def test_a_sentences_company_is_a_regression_on_the_others_alone():
    chance = np.random.default_rng(0)
    vectors, chances = chance.normal(size=(9, 4)).astype(np.float32), chance.dirichlet([1] * 3, 9)
    weights = chance.choice([1, 4], 9).astype(np.float32)
    found, centred = _company(vectors, weights)(chances), chances - chances.mean(0)
    for row in range(9):
        others, own = np.delete(vectors, row, 0), np.delete(weights, row)
        fitted = np.linalg.solve((others.T * own) @ others + np.eye(4), (others.T * own) @ np.delete(centred, row, 0))
        predicted = vectors[row] @ fitted
        assert found[row] == pytest.approx(predicted[:-1] - predicted[-1], abs=1e-4)


def test_letters_compare_forms_and_scripts_without_spaces():
    assert words_in("Dim 20%, 关灯!") == ["dim", "0%", "关", "灯"]
    texts = ["verringere den timer", "timer verringern", "spiele musik", ""]
    vectors = Letters(texts).vectors(texts)
    assert vectors[0] @ vectors[1] > 0.4 > 0.15 > vectors[0] @ vectors[2]
    assert not vectors[3].any()


def test_the_command_gives_the_contracts_json(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["triage", str(shipped.VOICE_GRAMMAR), str(shipped.VOICE_LOG), "--json"])
    found = json.loads(capsys.readouterr().out)
    assert (stop.value.code, found["groups"][0]["label"], found["groups"][0]["lines"]) == (
        0,
        *next(iter(MEANT.items())),
    )
    assert all(each["line"] in found["groups"][each["group"]]["lines"] for each in found["sentences"])


def test_confidence_holds_up_on_a_real_log():
    case = public_data("real-logs/en-said")
    grammar = wb.load_grammar([public_data("data/home-assistant/2026/sentences/en"), case / "names.yaml"])
    rows = [line.split("\t") for line in (case / "answers.tsv").read_text("utf-8").splitlines()]
    right = [set(row[1].split()) or {None} for row in rows if row[0] == "log"]
    guesses = by_line(wb.check(grammar, wb.load_corpus(case / "log.txt", grammar, layout="lines")))
    held = mean(guess.label in right[line - 1] for line, guess in guesses.items())
    assert held > 0.7
    assert mean(guess.confidence for guess in guesses.values()) == pytest.approx(held, abs=0.1)


@pytest.fixture(scope="module")
def voice():
    return wb.load_grammar(shipped.GRAMMARS / "home_assistant")


def test_a_negation_is_pointed_out_and_gets_no_repair(voice):
    coverage = wb.check(voice, wb.loads_corpus("don't turn off the piano lamp\nflip on the piano lamp", voice))
    first = wb.triage(coverage).sentences[0]
    assert (first.label, "don't" in first.remark) == (None, True)
    assert {line for each in wb.suggest(coverage) for line in each.lines} == {2}


def test_an_entry_that_may_mean_the_opposite_says_so(voice):
    ranking = wb.suggest(wb.check(voice, wb.loads_corpus("turn the piano lamp zonk", voice)))
    assert "⚠ the words may as well mean" in ranking[0].reason


def test_labels_without_any_sentence_do_not_stop_the_list():
    coverage = wb.check(wb.loads_grammar("S -> A | B\nA -> A 'x'\nB -> B 'y'"), wb.loads_corpus("q"))
    assert (len(wb.triage(coverage).sentences), bool(wb.suggest(coverage))) == (1, True)
