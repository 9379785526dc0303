"""After any run of edits and undos, an analysis that builds on the last one says what a fresh one does."""

import random
import shutil

import numpy as np
import pytest

import workbench as wb
from tests import oracle
from tests.support import coverage, rule
from workbench import shipped
from workbench.acquisition.priors.spelling import Spelling
from workbench.acquisition.propose.rules.weights import fit_steps
from workbench.evaluation.comparison import differences
from workbench.parsing.reparsing import KeptParse
from workbench.project.analysis import Analysis, Inputs, analyse


def parsed(project, previous=None):
    """Analyse up to the coverage, without ranking."""
    steps = analyse(Inputs.of(project), previous)
    try:
        while not isinstance(partial := next(steps).partial, Analysis):
            pass
    except StopIteration as stop:
        return stop.value
    return partial


def findings(analysis):
    if analysis.coverage is None:
        return analysis.problems
    grammar = analysis.coverage.parser.grammar
    rules = [(each, each.weight, each.line, each.positions) for each in grammar.rules]
    parses = [
        (p.sentence, p.count, p.log_prob, str(p.best), p.unknown, p.labels, p.fits_gold, p.remark)
        for p in analysis.coverage
    ]
    return rules, grammar.start, grammar.start_line, analysis.problems, analysis.corpus_problems, parses


def open_project(folder, grammar, corpus):
    (folder / "g.cfg").write_text(grammar, "utf-8")
    (folder / "c.txt").write_text(corpus, "utf-8")
    return wb.Project(folder / "g.cfg", folder / "c.txt")


def type_something(project, chance, lines):
    text = project.text.split("\n")
    at = chance.randrange(len(text))
    text[at : at + chance.choice([0, 0, 0, 1, 1, 2])] = chance.sample(lines, chance.choice([0, 1, 1, 1, 2]))
    project.edit("\n".join(text), f"Edit {chance.random()}")


ODD_LINES = [
    "",
    "# A -> 'x'",
    "  | 'z' B",
    "%start A",
    "A -> 'x' \\",
    "B -> 'x y'",
    "B -> 'z'",
    "A ->",
    "C -> 'y' 'z'?",
]


@pytest.mark.parametrize("seed", range(12))
def test_parses_are_those_of_a_fresh_start(tmp_path, seed):
    chance = random.Random(seed)
    kinds = {"empty": seed % 2, "cycles": seed % 3 == 0, "patterns": seed % 4 > 1}
    grammar, *others = (wb.dumps_grammar(oracle.random_grammar(chance, **kinds)) for _ in range(4))
    sentences = (" ".join(chance.choices("xxxyyyz", k=chance.randint(1, 4))) for _ in range(20))
    project, analysis = open_project(tmp_path, grammar, "\n".join(sentences)), None
    lines = [*ODD_LINES, *(line for other in others for line in other.split("\n")[1:])]
    for _ in range(14):
        analysis = parsed(project, analysis)
        assert findings(analysis) == findings(parsed(project)), project.text
        if project.next_undo and (analysis.coverage is None or chance.random() < 0.25):
            project.undo()
        else:
            type_something(project, chance, lines)


@pytest.mark.parametrize("seed", range(3))
def test_so_are_those_with_features(tmp_path, seed):
    chance, entries = random.Random(seed), [f"{c}[NUM={n}] -> '{w}'" for c in "NV" for n in "ab" for w in "xyz"]
    lines = [*entries, "S -> V N", "S -> N[NUM=a] N[NUM=a] V", "N[NUM=b] -> N N"]
    grammar = "\n".join(["S -> N[NUM=?n] V[NUM=?n]", *chance.sample(entries, 5)])
    project, analysis = open_project(tmp_path, grammar, "x y\ny x\nz z\nx x y\nx x\nz y x\n"), None
    for _ in range(10):
        analysis = parsed(project, analysis)
        assert findings(analysis) == findings(parsed(project)), project.text
        type_something(project, chance, lines)


@pytest.mark.parametrize("word", ["wren", "Wren", "heron", "hoots", "known", "can", "well"])
def test_a_new_word_respells_and_splits_the_corpus_as_a_fresh_start_does(tmp_path, word):
    grammar = "S -> N V\nN -> 'owl' | 'Bubo' | '-' | 'not'\nV -> 'hoots' | 'well'\n"
    project = open_project(tmp_path, grammar, "Owl hoots.\n" * 60 + "WREN hoots\nheron hoots\nwell-known\ncannot\n")
    before = parsed(project)
    project.accept(rule(f"N -> '{word}'"))
    after = parsed(project, before)
    assert findings(after) == findings(parsed(project))
    assert (after.unannotated is before.unannotated) == (word in ("heron", "hoots", "well"))


@pytest.fixture
def demo_project(tmp_path):
    return wb.Project(*(shutil.copy(path, tmp_path) for path in (shipped.DEMO_GRAMMAR, shipped.DEMO_CORPUS)))


def entries(ranking, least):
    found = (ranking[position] for position in ranking.entries() if position < ranking.first_unlikely)
    return {(each.rule, each.repairs) for each in found if each.gp >= least}


@pytest.mark.parametrize("seed", range(2))
def test_the_likely_entries_are_those_of_a_fresh_start(demo_project, seed):
    """A GP may differ a little, so an entry right at the threshold of 0.25 may fall on either side."""
    chance, project = random.Random(seed), demo_project
    analysis = wb.finish(analyse(Inputs.of(project)))
    for action in [*chance.sample(["accept"] * 3 + ["reject"], 4), "undo"]:
        hypothesis = analysis.ranking[chance.choice(analysis.ranking.entries()[:12])]
        project.undo() if action == "undo" else getattr(project, action)(hypothesis)
        analysis, fresh = (wb.finish(analyse(Inputs.of(project), each)) for each in (analysis, None))
        assert entries(analysis.ranking, 0.3) <= entries(fresh.ranking, 0.2)
        assert entries(fresh.ranking, 0.3) <= entries(analysis.ranking, 0.2)
    assert findings(analysis) == findings(fresh)


def test_only_the_sentences_with_a_new_word_are_parsed_and_searched_again(demo, demo_ranking):
    new = next(each.rule for each in demo_ranking if each.kind == "lexical")
    grammar = demo.parser.grammar
    after = wb.check(grammar.with_rules([*grammar.rules, new]), demo.corpus, earlier=demo)
    assert [not isinstance(parse, KeptParse) for parse in after] == [new.word in parse.tokens for parse in after]
    before, now = (each.cache.searched.graphs for each in (demo_ranking, wb.suggest(after, earlier=demo_ranking)))
    assert {key for key in now if now[key] is not before[key]} == {key for key in now if new.word in key[0]}


@pytest.mark.parametrize("new", ["N -> 'wren'", "V -> 'wren'", "NP -> V V V", "A -> 'wren'"])
def test_an_impact_finds_best_trees_that_change_in_sentences_out_of_reach(new):
    grammar = "S -> NP V | A NP\nNP -> N\nA -> 'x' | 'a'\nN -> 'x' | 'y'\nV -> 'y' | 'v'"
    before = coverage(grammar, "x y\nx v\na y")
    impact = wb.impact(before, [rule(new)])
    fresh = wb.finish(differences(before, wb.check(impact.new.parser, before.corpus)))
    assert [each.new.tokens for each in impact.best_changed] == [each.new.tokens for each in fresh.best_changed]
    assert bool(impact.best_changed) == (new[0] == "V")


def test_undoing_a_word_does_not_read_the_corpus_again(tmp_path):
    project = open_project(tmp_path, "S -> N V\nN -> 'owl'\nV -> 'hoots'\n", "Owl hoots.\n" * 60 + "heron hoots\n")
    first = parsed(project)
    project.accept(rule("N -> 'heron'"))
    second = parsed(project, first)
    project.undo()
    third = parsed(project, second)
    assert third.unannotated is first.unannotated
    assert findings(third) == findings(first)
    assert not third.tokenizer.knows("heron")


def test_spelling_keeps_its_statistics_over_a_few_words_and_knows_them_at_once():
    stems = [a + b + "lt" for a in "bdfgkmpst" for b in "aeiouy"]
    forms = [("One", ""), ("Many", "ak"), ("Past", "et")]
    old = wb.Grammar(wb.Rule(tag, (wb.Word(stem + ending),)) for tag, ending in forms for stem in stems)
    before = Spelling.of(old).guess("zork")
    new = old.with_rules([*old.rules, rule("Many -> 'zorkak'")])
    kept, fresh = Spelling.of(new, old), Spelling(new)
    assert kept.shares is Spelling.of(old).shares
    assert kept.categories == fresh.categories
    assert kept.guess("zork") == pytest.approx(fresh.guess("zork"), abs=0.01)
    assert kept.guess("zork")[0] > before[0] + 0.3
    later = new.with_rules([*new.rules, rule("Past -> 'zorket'")])
    assert Spelling.of(later, new).shares is not kept.shares


@pytest.mark.parametrize("new", ["NounSg -> 'toolbar'", "PP -> Prep IngVP"])
def test_the_weights_after_an_edit_are_those_of_a_fresh_start(demo, demo_ranking, new):
    grammar, earlier = demo.parser.grammar, demo_ranking.cache.searched.search.weights
    after = wb.check(grammar.with_rules([*grammar.rules[:70], rule(new), *grammar.rules[70:]]), demo.corpus)
    kept, fresh = (wb.finish(fit_steps(after, None, each)) for each in (earlier, None))
    assert (kept.start.sentences == earlier.start.sentences) == ("'" in new)
    assert kept.uses == pytest.approx(fresh.uses, rel=0.03)
    rows = np.concatenate([graph.rule for graph in demo_ranking.cache.searched.graphs.values()])[::50]
    rows = rows[rows[:, 1] >= 0]
    assert np.array_equal(kept.shapes.measures(rows), fresh.shapes.measures(rows))
