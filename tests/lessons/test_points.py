"""Each lesson's point, from the values that its engine computed."""

import math
from collections import Counter
from random import Random

import nltk
import pytest
from nltk.parse.chart import TreeEdge

import workbench as wb
from tests.lessons.support import frames, values
from tests.oracle import all_trees, random_grammar
from workbench.lessons.engines.earley_chart import EarleyChart


def example(name):
    lesson = wb.load_lesson(name)
    return wb.loads_grammar(lesson.grammar), lesson.sentence.split()


def percent(text):
    return int(text.removesuffix("%"))


def test_chart_each_stretch_is_analysed_once_and_shared():
    grammar, tokens = example("chart")
    built = Counter((each["category"], each["words"]) for each in values("chart", "phrase"))
    (again,) = values("chart", "again")
    assert set(built.values()) == {1}
    assert (again["category"], again["words"]) in built
    assert values("chart", "parsed")[0]["count"] == str(len(all_trees(grammar, tokens))) == "2"


def test_earley_spares_what_cannot_fit_and_does_not_loop():
    (end,) = values("earley", "parsed")
    assert (end["built"], end["spared"]) == (12, 4)
    assert "N over “watch”" in end["examples"]
    assert "VP → • VP Adv [0,0]" in [str(each["edge"]) for each in values("earley", "repeat")]


def test_earleys_edges_are_nltks():
    for seed in range(40):
        random = Random(seed)
        grammar = random_grammar(random, empty=seed % 2, cycles=True)
        grammar = grammar.with_rules(wb.Rule(rule.lhs, rule.rhs) for rule in grammar.rules)
        tokens = random.choices(sorted(grammar.words), k=3)
        chart = EarleyChart(grammar, tokens)
        added = [edge for move in chart.moves() for edge in move.added]
        assert len(added) == len(set(added))
        ours = {(edge.rule.lhs, tuple(map(str, edge.rule.rhs)), *edge[1:]) for edge in added}
        found = nltk.EarleyChartParser(nltk.CFG.fromstring(wb.dumps_grammar(grammar))).chart_parse(tokens).edges()
        theirs = {
            (str(edge.lhs()), tuple(map(repr, edge.rhs())), edge.dot(), *edge.span())
            for edge in found
            if isinstance(edge, TreeEdge)
        }
        # NLTK looks a word ahead before it predicts a rule that starts with one.
        assert {edge for edge in ours ^ theirs if edge[2] or not edge[1] or edge[1][0][0] != "'"} == set(), seed


def test_viterbi_finds_the_best_of_all_trees():
    trees = all_trees(*example("viterbi"))
    (better,), (end,) = values("viterbi", "better"), values("viterbi", "parsed")
    assert float(better["probability"]) > float(better["rival"])
    assert [float(end["probability"]), float(end["total"])] == pytest.approx([max(trees.values()), sum(trees.values())])
    assert str(frames("viterbi")[-1].figures[1]().trees[0]) == max(trees, key=trees.get)


def test_viterbis_cells_are_nltks():
    for seed in range(15):
        random = Random(seed)
        grammar = random_grammar(random, cycles=True)
        pairs = zip(grammar.rules, grammar.probabilities, strict=True)
        text = wb.dumps_grammar(grammar.with_rules(wb.Rule(rule.lhs, rule.rhs, p) for rule, p in pairs))
        steps = frames("viterbi", grammar=text, sentence=" ".join(random.choices(sorted(grammar.words), k=3)))
        kept = {
            (f.values["category"], f.values["words"]): f.values
            for f in steps
            if f.event in ("word", "phrase", "better")
        }
        assert kept
        for (category, words), found in kept.items():
            theirs = nltk.PCFG.fromstring(text.replace("%start S", f"%start {category}"))
            (best,) = nltk.ViterbiParser(theirs).parse(words.split())
            assert float(found["probability"]) == pytest.approx(best.prob(), rel=0.006), seed


def test_normal_form_changes_the_tree_and_not_the_probability():
    steps = frames("normal-form")
    assert [step.event for step in steps] == ["given", "start", "words", "long", "empty", "unary", "end"]
    assert {step.values["probability"] for step in steps} == {f"{0.4 * 0.3 * 0.5 * 0.6 * 0.7 * 0.5:.3g}"}
    new, old = ({len(node.children) for node in figure().trees[0].subtrees()} for figure in steps[-1].figures)
    assert (new, old) == ({1, 2}, {0, 1, 2, 3})


def test_unification_passes_a_value_up_and_a_clash_stops_what_the_bare_rules_accept():
    assert [each["category"] for each in values("unification", "phrase")[:3]] == [
        "NP[NUM=pl]",
        "VP[NUM=pl]",
        "S[NUM=pl]",
    ]
    (clash,) = values("unification", "clash")
    assert (clash["feature"], clash["first"], clash["second"]) == ("NUM", "pl from 'dogs'", "sg from 'barks'")
    theirs = nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(wb.load_lesson("unification").grammar))
    assert [len(list(theirs.parse(each.split()))) for each in ("the dogs bark", clash["sentence"])] == [1, 0]
    assert frames("unification")[-1].figures[0]().trees[0].leaves() == clash["sentence"].split()


def test_generation_finds_many_repairs_with_the_papers_among_them():
    found = {each["rule"] for event in ("new_rule", "new_word") for each in values("generation", event)}
    assert found == {rule.notation("→") for rule in wb.loads_grammar(wb.load_lesson("generation").focus).rules}
    assert values("generation", "end")[0]["hypotheses"] > 30
    marked = [frame.rules for frame in frames("generation") if frame.values.get("category") == "ADV"]
    assert set(marked) == {(wb.Rule("VP", ("V", "ADV")),)}


def test_iteration_needs_the_corpus_to_find_the_missing_rule():
    (alone,), (first,), (winner,) = (values("iteration", event) for event in ("alone", "initial", "winner"))
    assert float(alone["winner_gp"]) < float(alone["gp"]) < 0.2
    assert first["leader"] != winner["rule"] == "NP → NP PP"
    assert (float(winner["gp"]) > 0.9, winner["repairs"], winner["failures"]) == (True, 5, "5 failed sentences")
    assert [box.text for box in frames("iteration")[-1].figures[0]().boxes if box.role == "new"] == ["NP"]
    halt = frames("iteration")[-2]
    assert "NP → NP PP" in [box.text for box in halt.figures[0]().boxes]


def test_em_turns_the_hidden_choice_round():
    trees = all_trees(*example("em"))
    (hidden,), (end,), steps = values("em", "hidden"), values("em", "turned"), values("em", "iteration")
    assert percent(hidden["second"]) == percent(end["was"]) == round(100 * min(trees.values()) / sum(trees.values()))
    assert percent(end["was"]) < 30 and percent(end["share"]) > 95
    assert str(frames("em")[-1].figures[0]().trees[0]) == "(S (NP (N fruit) (N flies)) (VP (V bite)))"
    assert all(float(step["new"]) > float(step["old"]) and step["before"] != step["after"] for step in steps)
    assert float(values("em", "posterior")[0]["probability"]) == pytest.approx(sum(trees.values()))


def test_hola_goes_from_a_bad_start_to_the_optimum():
    assert values("hola", "observed")[0]["counts"] == "4, 3, 1, 3 and 3"  # as in its paper
    assert values("hola", "normalised")[0]["shares"] == "0.57, 0.43, 0.25, 0.75 and 1.00"
    (end,), best = values("hola", "end"), math.log(1 / 4) + 3 * math.log(3 / 4)
    assert (float(end["was"]), float(end["probability"])) == (0.81, pytest.approx(0.25, abs=0.05))
    assert float(end["old"]) < best - 2
    assert [float(end["new"]), float(end["best"])] == pytest.approx([best, best], abs=0.03)


def test_span_goes_most_of_the_way():
    old, new, best = (float(values("span", "end")[0][key]) for key in ("old", "new", "best"))
    assert old + 0.7 * (best - old) < new < best


def test_the_language_model_reaches_back_to_the_verb():
    (gain,), (end,) = values("language-model", "gain"), values("language-model", "end")
    assert (gain["word"], gain["heads"], gain["words"]) == ("after", "“contract” (NP) and “ended” (VP)", "7 cents")
    assert float(gain["structured"]) > 3 * float(gain["trigram"])
    assert float(end["structured"]) < float(end["trigram"])
    phrase = frames("language-model")[-2].figures[0]().trees[-1]
    assert ("NP", "a loss of 7 cents") in [(node.label, " ".join(node.leaves())) for node in phrase.subtrees()]
    lesson = wb.load_lesson("language-model")
    assert lesson.sentence not in lesson.corpus


def test_overgeneration_shuts_out_the_bad_sentence_and_keeps_the_good():
    lesson, (edit,) = wb.load_lesson("overgeneration"), values("overgeneration", "edit")
    edited = lesson.grammar.replace(*(edit[key].replace("→", "->") for key in ("old", "new")))
    parser = wb.Parser(wb.loads_grammar(edited))
    assert all(parser.parse(line).parsed for line in lesson.corpus.splitlines())
    assert not any(parser.parse(bad).parsed for bad in (lesson.sentence, edit["samples"].split("”")[0][1:]))
