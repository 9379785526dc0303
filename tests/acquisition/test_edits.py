"""Edits to patterns: each kind is found, comes first where it should, and does what it says."""

import random

import nltk
import pytest

import workbench as wb
from tests.support import coverage, rule
from workbench import shipped
from workbench.acquisition.automatic import safe_hypotheses
from workbench.evaluation.examples import EditSampler
from workbench.grammar.edits import apply_edits

THINGS = "\nN -> 'lamp' | 'fan' | 'radio' | 'heater' | 'kettle' | 'oven'"
SWITCH = "S -> 'please'? ('turn' | 'switch') ('on' | 'off') 'the' N" + THINGS


def ranked(grammar, *sentences):
    return wb.suggest(coverage(grammar, "\n".join(sentences)))


def labelled(grammar, *pairs):
    sentences = (wb.Sentence(tuple(s.split()), n, gold=label, must_fit=True) for n, (label, s) in enumerate(pairs, 1))
    return wb.check(wb.loads_grammar(grammar), wb.Corpus(tuple(sentences)))


def accepted_with(result, hypothesis):
    return wb.check(apply_edits(result.parser.grammar, hypothesis.edits)[0], result.corpus).accepted


@pytest.mark.parametrize(
    ("kind", "frame", "expected"),
    [
        ("alternative", "flip on the {}", "S -> 'please'? ('turn' | 'switch' | 'flip') ('on' | 'off') 'the' N"),
        ("optional", "turn off {}", "S -> 'please'? ('turn' | 'switch') ('on' | 'off') 'the'? N"),
        ("insertion", "switch on the {} now", "S -> 'please'? ('turn' | 'switch') ('on' | 'off') 'the' N 'now'?"),
        ("copy", "turn the {} off", "S -> 'please'? ('turn' | 'switch') 'the' N ('on' | 'off')"),
    ],
)
def test_the_smallest_edit_comes_first(kind, frame, expected):
    first = ranked(SWITCH, *map(frame.format, ["lamp", "fan", "radio"]))[0]
    assert (first.edit, first.text, first.repairs) == (kind, expected, 3)


def test_a_part_is_made_repeatable():
    grammar = "S -> 'order' 'a' 'pizza' 'with' Topping 'please'*\nTopping -> 'ham' | 'egg' | 'corn'"
    first = ranked(grammar, *(f"order a pizza with {each}" for each in ("ham egg", "egg corn ham", "corn corn")))[0]
    assert (first.edit, first.text) == ("repetition", "S -> 'order' 'a' 'pizza' 'with' Topping+ 'please'*")


def test_words_are_replaced_by_a_category():
    grammar = "S -> 'dim' 'the' 'lamp' 'a'? 'little' | 'check' 'the' N" + THINGS
    first = ranked(grammar, "dim the fan a little", "dim the oven little", "dim the radio a little")[0]
    assert (first.edit, first.text) == ("generalisation", "S -> 'dim' 'the' N 'a'? 'little'")


def test_a_word_that_several_templates_want_goes_into_their_shared_rule():
    grammar = "S -> Set 'the'? N 'to' Level | Set 'everything' 'to' Level | 'please' Set N 'up'"
    grammar += "\nSet -> 'set' | 'change'\nLevel -> 'low' | 'high'" + THINGS
    first = ranked(grammar, "put the fan to low", "put everything to high", "please put oven up")[0]
    assert (first.rule, first.repairs) == (rule("Set -> 'put'"), 3)


def test_a_new_template_of_any_length_uses_the_grammars_categories():
    result = ranked(SWITCH, *(f"how long has my {thing} been running for" for thing in ("lamp", "fan", "oven")))
    assert result[0].edits[0].old is None
    assert result[0].text.endswith(" 'how' 'long' 'has' 'my' N 'been' 'running' 'for'")


def test_the_same_edit_in_sibling_rules_is_one_entry():
    grammar = (
        "S -> Lock | Unlock\nLock -> 'lock' 'the'? ('doors' | 'gates')\nUnlock -> 'unlock' 'the'? ('doors' | 'gates')"
    )
    first = ranked(grammar, "lock the door", "unlock door")[0]
    assert (first.repairs, sorted(edit.old.lhs for edit in first.edits)) == (2, ["Lock", "Unlock"])
    assert "does the same in 1 other rule" in first.reason


def test_edits_that_a_sentence_needs_together_are_offered_together():
    result = ranked(SWITCH, "flip on the toaster")
    together = next(each for each in result if rule("N -> 'toaster'") in [edit.new for edit in each.edits])
    assert (len(together.edits), together.repairs, accepted_with(result.coverage, together)) == (2, 1, 1)


def test_a_plain_grammar_gets_only_rules_that_nltk_reads():
    result = ranked("S -> 'turn' 'on' 'the' N | 'is' 'the' N 'on'" + THINGS, "turn on fan", "turn the big old lamp on")
    assert {line for hypothesis in result for line in hypothesis.lines} == {1, 2}
    for hypothesis in result:
        assert len(nltk.CFG.fromstring(hypothesis.text).productions()) == len(hypothesis.edits)


def test_a_grammar_of_categories_with_patterns_gets_an_edit_for_its_flat_rules():
    grammar = "S -> NP VP\nNP -> Det Adj* N\nVP -> V NP?\nDet -> 'the'\nAdj -> 'old' | 'big'\nV -> 'chase' | 'sleep'"
    sentences = (
        "cats sleep",
        "old dogs chase the cats",
        "the dogs chase big old cats",
        "big cats sleep",
        "the cats sleep",
    )
    assert ranked(grammar + "\nN -> 'cats' | 'dogs'", *sentences)[0].text == "NP -> Det? Adj* N"


INTENTS = "S -> On | Off\nOn -> 'turn' 'on' 'the'? N\nOff -> 'turn' 'off' 'the'? N | 'kill' 'the' N" + THINGS


def test_repairs_stay_under_the_right_label():
    result = labelled(INTENTS, ("On", "kill the lamp"), ("Off", "turn the fan off"))
    assert (result.parsed, result.accepted) == (1, 0)
    ranking = wb.suggest(result)
    for hypothesis in ranking:
        assert accepted_with(result, hypothesis) >= 1, hypothesis.text
    assert sorted(ranking[position].lhs for position in ranking.entries()) == ["Off", "On"]


def test_a_new_label_gets_its_first_template_and_its_place_under_the_start_symbol():
    result = labelled(INTENTS, ("Dim", "dim the lamp"), ("Dim", "dim the fan"))
    first = wb.suggest(result)[0]
    assert (first.lhs, first.edits[-1].new, first.repairs, accepted_with(result, first)) == (
        "Dim",
        rule("S -> Dim"),
        2,
        2,
    )


def test_a_bad_sentence_sinks_every_edit_that_lets_it_in():
    good = "turn off lamp", "turn off fan", "turn off radio"
    ranking = ranked(SWITCH, *good, "*please switch on oven")
    assert ranking[ranking.position(ranked(SWITCH, *good)[0].rule)].bad_lines == (4,)
    assert (ranking[0].repairs, ranking[0].bad_lines) == (3, ())


def test_one_sentence_is_less_proof_than_many():
    sentences = [f"flip on the {thing}" for thing in ("lamp", "fan", "radio", "oven", "kettle")]
    one, many = ranked(SWITCH, *sentences[:1] * 5)[0], ranked(SWITCH, *sentences)[0]
    assert one.gp < many.gp < 1
    assert not safe_hypotheses(ranked(SWITCH, sentences[0]), min_confidence=0)


def test_a_rejected_edit_gives_way_to_its_rival():
    ranking = ranked(SWITCH, "turn off lamp", "turn off fan")
    after = wb.finish(ranking.rerank_steps([ranking[0].rule]))
    assert after[0].rule != ranking[0].rule
    assert after[0].gp > ranking[ranking.position(after[0].rule)].gp


@pytest.fixture(scope="module")
def commands():
    grammar = wb.load_grammar(shipped.GRAMMARS / "commands.cfg")
    return wb.check(grammar, wb.load_corpus(shipped.CORPORA / "commands.txt", grammar))


def test_the_command_demo_gets_the_edits_that_it_lacks(commands):
    ranking = wb.suggest(commands)
    entries = [ranking[position] for position in ranking.entries()]
    assert "ReadList" not in {
        each.lhs for each in entries if each.gp > 0.25
    }  # "take the milk off the list" has an item
    assert {each.text.split("\n")[0] for each in entries} >= {
        "start -> 'set'",
        "item -> 'onions'",
        "CancelTimer -> 'please'? cancel 'the'? dish? 'timer'",
        "AddItem -> 'we' ('need' | 'are' 'out' 'of') 'more'? item",
    }


def test_acquire_takes_only_what_reaches_its_threshold(commands):
    taken = [wb.acquire(commands, min_confidence=least).accepted for least in (0.0, 0.8, 1.0)]
    assert len(taken[0]) >= len(taken[1]) > len(taken[2]) == 0
    assert all(each.gp >= 0.8 and each.repairs >= 3 for each in taken[1] if each.kind == "rule")


def damaged(tokens, words, chance):
    tokens, at = list(tokens), chance.randrange(len(tokens))
    tokens[at : at + chance.randint(0, 2)] = chance.choices([*words, "xyzzy"], k=chance.randint(0, 2))
    return tuple(tokens[::-1] if chance.random() < 0.1 else tokens)


@pytest.mark.parametrize("seed", range(3))
def test_every_failure_gets_a_hypothesis_and_every_claim_is_true(commands, seed):
    chance, grammar = random.Random(seed), commands.parser.grammar
    sentences = (damaged(each, sorted(grammar.words), chance) for each in wb.generate(grammar, 12, seed=seed))
    result = wb.check(grammar, wb.Corpus(tuple(wb.Sentence(s, n) for n, s in enumerate(filter(None, sentences), 1))))
    ranking = wb.suggest(result)
    entries = [ranking[position] for position in ranking.entries()]
    assert {line for each in entries for line in each.lines} == {parse.sentence.line for parse in result.failures}
    assert all(ranking[each].gp >= 0.05 for each in range(ranking.first_unlikely))
    for hypothesis in [*entries, *ranking[:8]]:
        appended = wb.loads_grammar(wb.dumps_grammar(grammar) + hypothesis.text)
        gains = accepted_with(result, hypothesis), wb.check(appended, result.corpus).accepted
        assert gains == (result.accepted + hypothesis.repairs,) * 2, hypothesis.text


def test_a_sentence_beyond_the_search_is_spelt_out():
    grammar = "S -> NP VP\nNP -> D N\nVP -> V NP\nD -> 'the'\nN -> 'cat'\nV -> 'saw'"
    ranking = ranked(grammar, "a b c d e the cat")
    (only,) = (each for each in ranking if each.kind == "rule")
    assert (only.text, only.repairs, only.gp < 0.05) == ("S -> 'a' 'b' 'c' 'd' 'e' NP", 1, True)
    assert only not in safe_hypotheses(ranking, 1, 0)
    assert {each.rhs[0] for each in ranking if each.kind == "lexical"} == set("abcde")


def test_a_group_that_a_sibling_has_is_taken_over():
    grammar = (
        "S -> (start | open) 'the' 'lamp' 'in' N\nS -> start 'all' 'the'? 'lamps' ('in' N)?\n"
        "start -> 'start' | 'run'\nopen -> 'open' | 'unlock'"
    )
    first = ranked(grammar + THINGS, "open all lamps", "unlock all the lamps in oven")[0]
    assert first.text == "S -> (start | open) 'all' 'the'? 'lamps' ('in' N)?"


def test_a_word_of_the_templates_is_never_a_new_name():
    grammar = "S -> 'start' 'the'? N 'now'?\nS -> 'stop' 'the'? N\nS -> 'test' 'the' N" + THINGS
    assert rule("N -> 'the'") not in [h.rule for h in ranked(grammar, "start the", "stop the", "start the now")]
    assert ranked(grammar, "start the mixer", "stop mixer")[0].rule == rule("N -> 'mixer'")


def test_a_moved_phrase_gets_a_copy_and_no_second_place_in_the_rule(commands):
    (entry,) = (h for h in wb.suggest(commands) if h.lhs == "Play" and h.variant_of is None)
    assert (entry.edit, entry.repairs, list(entry.rule.symbols()).count("room")) == ("copy", 2, 1)


def test_samples_use_the_changed_part_and_parse():
    old = wb.loads_grammar(SWITCH)
    edit = wb.Edit(old.rules[0], rule("S -> 'please'? ('turn' | 'switch' | 'flip') ('on' | 'off') 'the' N"))
    new = apply_edits(old, [edit])[0]
    samples = set(EditSampler(new).samples([edit], 40))
    assert len(samples) > 10
    assert all("flip" in tokens and wb.Parser(new).parse(tokens).parsed for tokens in samples)


def test_another_ending_is_no_typing_mistake_among_templates():
    ending, slip = (ranked(SWITCH, "turn on the heater", f"turn on the {word}")[0] for word in ("heaters", "haeter"))
    assert (ending.typo_of, slip.typo_of) == (None, "heater")
    assert ending.gp > 0.5 > slip.gp


def test_an_edit_that_the_sentence_does_not_need_is_never_bundled():
    grammar = (
        "S -> verb 'the' N 'on'\nS -> verb 'the' N 'up'\nS -> 'put' 'the' N ('on' | 'up')\nverb -> 'turn' | 'switch'"
    )
    ranking = ranked(grammar + THINGS, "flip the lamp up")
    assert [len(h.edits) for h in ranking if any(edit.rule == rule("verb -> 'flip'") for edit in h.edits)] == [1]


def test_no_entry_on_the_first_screen_lets_a_bad_sentence_in_unmarked():
    grammar, bad = wb.load_grammar(shipped.VOICE_GRAMMAR), "shut off the lights in the attic"
    log = (*wb.load_corpus(shipped.VOICE_LOG, grammar), wb.Sentence(tuple(bad.split()), 99, expected=False))
    ranking = wb.suggest(before := wb.check(grammar, wb.Corpus(log)))
    shutting = [ranking[position] for position in ranking.entries()[:20] if "shut" in ranking[position].text]
    assert shutting
    for entry in shutting:
        assert bool(entry.bad_lines) == bool(wb.impact(before, entry.edits).bad_let_in), entry.text
