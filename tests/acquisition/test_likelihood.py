import gc
import json
import math
import random
import weakref
from dataclasses import replace

import numpy as np
import pytest

import workbench as wb
from tests import oracle
from tests.support import DATA, coverage, public_data, rule
from workbench import shipped
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.priors.spelling import Spelling
from workbench.acquisition.propose.rules.proposals import propose_rules
from workbench.acquisition.rank.likelihood import rank_steps
from workbench.acquisition.rank.posterior import Posterior

MISSING = set(wb.load_grammar(DATA / "english_missing.cfg").rules)
GRAMMAR = """
S -> NP VP
NP -> D N | D A N | Name
VP -> V | V NP
D -> 'the' | 'a'
P -> 'my' | 'your'
A -> 'old'
N -> 'kettle' | 'pot' | 'cup'
Name -> 'Ada'
V -> 'boils' | 'fills'
"""
CORPUS = """\
the kettle boils
a pot fills the cup
Ada fills the old pot
my kettle boils
Ada fills your cup
my pot fills a cup
"""


def test_on_the_demo_the_missing_rules_and_words_fill_the_first_screen(demo_ranking):
    assert {demo_ranking[position].rule for position in demo_ranking.entries()[: len(MISSING)]} == MISSING
    scores = [each.score for each in demo_ranking[: demo_ranking.first_unlikely] if each.variant_of is None]
    assert scores == sorted(scores, reverse=True)
    assert demo_ranking[-1].gp == 0


def test_it_knows_no_names_and_no_english(demo, demo_ranking):
    def disguise(text):
        return "".join(chr(ord(c) + 0x3CF) if c.isalpha() else c for c in text)  # into Cyrillic

    def disguised(old):
        rhs = [wb.Word(disguise(old.word))] if old.word else [f"X{name[::-1]}" for name in old.rhs]
        return wb.Rule(f"X{old.lhs[::-1]}", tuple(rhs))

    grammar = wb.Grammar(map(disguised, demo.parser.grammar.rules), "XTOOR")
    corpus = wb.Corpus(tuple(wb.Sentence(tuple(map(disguise, s.tokens)), s.line) for s in demo.corpus))
    ranking = wb.suggest(wb.check(grammar, corpus))
    assert {ranking[position].rule for position in ranking.entries()[: len(MISSING)]} == set(map(disguised, MISSING))


def test_lp_is_the_share_of_each_repairs_probability():
    """Where a repaired sentence has one parse, a graph's weights must give that parse's probability."""
    checked = 0
    for seed in range(20):
        base = oracle.random_grammar(random.Random(seed))
        failing = coverage(wb.dumps_grammar(base), "x y y\ny x x")
        options = wb.GeneratorOptions(max_defects=1, reducible_filter=False)
        pool = Pool(failing, [wb.finish(propose_rules(failing, failing.failures, options, None, as_published=False))])
        if pool.graphs and not failing.parsed:
            posterior = Posterior(pool, np.zeros(len(pool.instance_node)))
            ratios = []
            for hypothesis in np.unique(posterior.hypotheses_in(0)):
                new = pool.proposal(hypothesis).rule
                result = wb.Parser(wb.Grammar([*base.rules, new])).parse(pool.parses[0].tokens)
                used = [node.rule for node in result.best.subtrees()]
                if result.count == 1 and used.count(new) == 1:
                    fitted = {
                        r: (p * len(base.rules_for(r.lhs)) + 0.1) / (1.1 * len(base.rules_for(r.lhs)))
                        for r, p in zip(base.rules, base.probabilities, strict=True)
                    }
                    ratios.append(posterior.lp_of(hypothesis)[0] / math.prod(fitted.get(each, 1) for each in used))
            assert ratios == pytest.approx(ratios[:1] * len(ratios), rel=1e-6), seed
            checked += len(ratios)
    assert checked > 30


def test_an_entry_gives_its_reason_and_holds_its_variants():
    ranking = wb.suggest(coverage(GRAMMAR, CORPUS))
    first = ranking[0]
    assert (first.text, first.lines, first.variant_of) == ("NP -> P N", (4, 5, 6), None)
    assert first.reason == "Repairs 3 sentences, and no other likely repair does; like NP → D N"
    variants = [ranking[position] for position in ranking.variants(0)]
    assert all(variant.variant_of == 0 for variant in variants)
    assert not set(ranking.variants(0)) & set(ranking.entries())


def test_variants_through_a_unary_chain_are_one_entry(demo_ranking):
    entry = demo_ranking.position(rule("NounGroup -> VerbIng NounGroup"))
    for text in "Compound -> VerbIng Compound", "NounGroup -> IngVP NounGroup", "Nominal -> VerbIng Nominal":
        assert demo_ranking[demo_ranking.position(rule(text))].variant_of == entry


def test_after_a_rejection_a_variant_takes_its_place(demo_ranking):
    position = demo_ranking.position(rule("NounGroup -> VerbIng NounGroup"))
    rejected, variants = demo_ranking[position], [demo_ranking[each] for each in demo_ranking.variants(position)[:8]]
    after = wb.finish(demo_ranking.rerank_steps([rejected.rule]))
    (promoted,) = [variant for variant in variants if after.position(variant.rule) in after.entries()[:20]]
    assert after.position(rejected.rule) is None
    assert after[after.position(promoted.rule)].gp > promoted.gp


def test_each_cycles_graph_shares_out_one(demo_ranking):
    parse = demo_ranking.instances(demo_ranking[0])[0].parse
    shares = []
    for cycle in range(demo_ranking.cycles + 1):
        graph = demo_ranking.graph(parse, cycle)
        assert graph.nodes[0]["lp"] == pytest.approx(1)
        shares.append(sum(data["lp"] for _, data in graph.nodes(data=True) if data.get("rule") == demo_ranking[0].rule))
    assert shares[0] < shares[-1] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("sentence", "word", "meant"),
    [
        ("the kettel boils", "kettel", "kettle"),
        ("teh pot boils", "teh", "the"),
        ("the ketle fills the cupp", "cupp", "cup"),
        ("the urn boils", "urn", None),
        ("the pot kettel", "kettel", None),
    ],
)
def test_a_slip_for_a_known_word_is_pointed_out(sentence, word, meant):
    ranking = wb.suggest(coverage(GRAMMAR, f"the kettle boils\n{sentence}"))
    found = next(hypothesis for hypothesis in ranking if hypothesis.rule.word == word)
    assert (found.typo_of, "typing mistake" in found.reason) == (meant, bool(meant))


def test_spelling_is_learnt_from_the_lexicon():
    stems = ["kilt", "pams", "dorn", "wugg", "blip"]
    words = {"One": [*stems, "zork"], "Many": [stem + "ak" for stem in stems], "Name": ["Ula", "Omo", "Ebi"]}
    spelling = Spelling(wb.Grammar(wb.Rule(tag, (wb.Word(word),)) for tag in words for word in words[tag]))
    assert [spelling.tags[spelling.guess(word).argmax()] for word in ("zorkak", "tivak", "Ifo")] == [
        "Many",
        "Many",
        "Name",
    ]


def test_a_category_of_one_word_does_not_draw_words_that_end_alike():
    words = {"City": ["boston", "denver", "dallas", "miami"], "Verb": ["fly", "leave"], "Hello": ["hello"]}
    spelling = Spelling(wb.Grammar(wb.Rule(tag, (wb.Word(word),)) for tag in words for word in words[tag]))
    assert spelling.tags[spelling.guess("buffalo").argmax()] == "City"


@pytest.mark.parametrize("ranker", ["likelihood", "plausibility"])
@pytest.mark.parametrize("bad", ["my cup fills Ada", "my cup fills your pot"], ids=["once", "twice"])
def test_a_hypothesis_that_lets_a_bad_sentence_in_is_flagged_and_demoted(ranker, bad):
    plain, flagged = (wb.suggest(coverage(GRAMMAR, text), ranker=ranker) for text in (CORPUS, f"{CORPUS}*{bad}"))
    position = flagged.position(rule("NP -> P N"))
    assert position > plain.position(rule("NP -> P N"))
    assert flagged[position].bad_lines == (7,)
    assert flagged[position].reason.startswith("Lets in 1 bad sentence")
    assert all(7 not in hypothesis.lines for hypothesis in flagged)
    assert not flagged[0].bad_lines


def test_copies_of_one_sentence_are_no_evidence_for_a_rule():
    assert wb.acquire(coverage(GRAMMAR, "the kettle boils\n" + "my kettle boils\n" * 9)).accepted == ()


@pytest.mark.parametrize("name", ["rules-2", "mixed-3"])
def test_removed_rules_are_rediscovered(name):
    case = public_data(f"rediscovery/{name}")
    ranking = wb.suggest(
        wb.check(wb.load_grammar(case / "grammar.cfg"), wb.load_corpus(case / "corpus.txt", tokenized=True))
    )
    top = [[hypothesis.lhs, list(hypothesis.rhs)] for hypothesis in ranking[:200] if hypothesis.kind == "rule"][:10]
    assert sum(removed in top for removed in json.loads((case / "removed.json").read_text())["rules"]) >= 6


ODD_GRAMMARS = ["S -> 'x'", "S ->", "S -> A", "S -> 'x' 'y' | S S", "%start T\nS -> 'x'", "S -> 'x y' [0] | 'y' S [0]"]


@pytest.mark.parametrize("ranker", ["likelihood", "plausibility"])
def test_any_grammar_gets_a_sound_ranking(ranker):
    kinds = {"empty": True, "cycles": True, "patterns": True}
    grammars = [wb.dumps_grammar(oracle.random_grammar(random.Random(seed), **kinds)) for seed in range(8)]
    for text in ODD_GRAMMARS + grammars:
        found = coverage(text, "x\ny x y y x\nz\nx z y\nx z y\n*y y y x\n*z z")
        ranking = wb.suggest(found, ranker=ranker, options=wb.GeneratorOptions(graph_size=200))
        assert all(0 <= each.gp <= 1 and math.isfinite(each.score) and each.reason for each in ranking[:40]), text
        for hypothesis in ranking[:2]:
            assert len(wb.impact(found, hypothesis.edits).gained) == hypothesis.repairs, text
        assert wb.acquire(found, options=wb.GeneratorOptions(graph_size=200)).coverage.parsed >= found.parsed


def test_a_dropped_ranking_is_freed_without_a_collection():
    """The window collects seldom, and computes a new ranking after each decision."""
    gc.disable()
    try:
        pool = weakref.ref(wb.suggest(coverage(GRAMMAR, CORPUS))._pool)
        assert pool() is None
    finally:
        gc.enable()


def test_of_selections_that_replace_each_other_the_smaller_stays():
    """Here one general rule and two specific ones each look better than the other."""
    whole = wb.load_grammar(shipped.GRAMMARS / "agreement.fcfg")
    sentences = dict.fromkeys(wb.generate(whole, 150, seed=1, max_length=10))
    gone = next(each for each in whole.rules if (each.lhs, each.rhs) == ("Nom", ("Adj", "Nom")))
    corpus = wb.Corpus(tuple(map(wb.Sentence, sentences, range(len(sentences)))))
    ranking = wb.suggest(wb.check(whole.with_rules(each for each in whole.rules if each != gone), corpus))
    assert (ranking[0].rule, 2 < ranking.cycles < 6) == (gone, True)


def test_ties_in_the_list_go_by_support_instances_and_prior(demo):
    pool = Pool(
        demo, [wb.finish(propose_rules(demo, demo.failures[:10], wb.GeneratorOptions(), None, as_published=False))]
    )
    nothing = np.zeros(len(pool), bool)
    iteration = wb.finish(rank_steps(pool, nothing, nothing))
    iteration = replace(iteration, score=iteration.score.round(4))
    support, instances = (
        np.bincount(pool.instance_hypothesis, each, len(pool)) for each in (iteration.instance_lp, None)
    )
    keys = list(zip(-iteration.score, -support, -instances, -pool.prior, strict=True))
    assert iteration.order(nothing).tolist() == sorted(range(len(pool)), key=keys.__getitem__)


def test_a_word_is_not_blamed_for_a_bad_sentence_that_parses_with_a_known_word(demo):
    bad = wb.Sentence(("some", "toolbar", "command", "are", "not", "compatible", "."), 999, expected=False)
    found = wb.check(demo.parser, wb.Corpus((*demo.corpus, bad)))
    ranking = wb.suggest(found)
    word = ranking[ranking.position(rule("NounSg -> 'toolbar'"))]
    assert (word.bad_lines, word.variant_of, word.gp > 0.5) == ((), None, True)
    assert "1 bad sentence would parse, as with 'bar' already" in word.reason


def test_a_bad_sentence_still_decides_between_a_words_categories():
    grammar = "S -> 'see' One | 'see' Many | One 'is' | Many 'are'\nOne -> 'cat' | 'dog' | 'cow'\nMany -> 'mice'"
    plain, marked = (wb.suggest(coverage(grammar, "see geese" + bad)) for bad in ("", "\n*geese is"))
    assert (plain[0].text, marked[0].text) == ("One -> 'geese'", "Many -> 'geese'")
    assert marked[marked.position(plain[0])].bad_lines == (2,)


def test_no_guess_is_sure_for_a_word_that_no_category_fits():
    good = "the kettle boils\nAda fills a cup\nthe old pot boils\n"
    joined = "the pot or the cup boils\nAda fills a cup or a pot\nthe kettle or Ada fills a pot\na urn boils"
    ranking = wb.suggest(coverage(GRAMMAR, good + joined))
    best = {word: ranking[positions[0]].gp for word, positions in ranking.positions_by_word().items()}
    assert best["or"] < 0.25 < 0.75 < best["urn"]


def test_prefixes_count_as_endings_do():
    stems = ["soma", "pika", "cheza", "lala", "imba"]
    words = {"You": [f"una{stem}" for stem in [*stems, "kimbia", "andika"]], "She": [f"ana{stem}" for stem in stems]}
    spelling = Spelling(wb.Grammar(wb.Rule(tag, (wb.Word(word),)) for tag in words for word in words[tag]))
    assert (spelling.near_words("anakimbia"), spelling.near_words("inakimbia")) == ([], ["unakimbia"])
    assert spelling.tags[spelling.guess("anakimbia").argmax()] == "She"


def test_sentences_that_are_not_for_the_grammar_vote_for_nothing(demo):
    chance = random.Random(0)
    noise = (wb.Sentence(tuple(chance.sample(each.tokens, len(each.tokens)))) for each in demo.corpus.sentences[:120])
    ranking = wb.suggest(wb.check(demo.parser, wb.Corpus((*demo.corpus, *noise))))
    entries = (ranking[position] for position in ranking.entries() if position < ranking.first_unlikely)
    rules = {each.rule.rhs for each in entries if each.kind == "rule" and each.gp >= 0.25}
    right = {each.rhs for each in MISSING}
    assert len(rules & right) >= 3 >= len(rules - right)


def test_no_two_likely_entries_are_rivals():
    """Each one, accepted after those above it, still gains the sentences that its score counts."""
    corpus = CORPUS + "Ada fills old pot\nthe kettle Ada boils\n" + "Ada the cup fills\n" * 4 + "boils the kettle"
    found = coverage(GRAMMAR, corpus)
    ranking, repaired = wb.suggest(found, options=wb.GeneratorOptions(max_defects=1)), set()
    entries = [ranking[position] for position in ranking.entries() if position < ranking.first_unlikely]
    assert len(entries) >= 3
    for entry in entries:
        gained = {each.new.sentence.line for each in wb.impact(found, entry.edits).gained} - repaired
        assert gained and entry.score == pytest.approx(entry.gp**2 * len(gained)), entry.text
        repaired |= gained
