import math
import pickle
import random
from collections import Counter

import numpy as np
import pytest

import workbench as wb
from tests import oracle
from workbench import shipped
from workbench.training.learner import Model
from workbench.training.sampling import Sampler
from workbench.training.span import relative_entropies
from workbench.training.stand_ins import StandIns

ONLINE = ["online-em", "hola", "span", "prespan"]


def example(name):
    grammar = wb.load_grammar(shipped.GRAMMARS / f"{name}.pcfg")
    return grammar, wb.load_corpus(shipped.CORPORA / f"{name}.txt", tokenized=True)


def learner(grammar, **options):
    return wb.make_learner(grammar, wb.TrainingOptions(**options))


@pytest.mark.parametrize(("published", "counts"), [(True, [4, 3, 1, 3, 3]), (False, [2.5, 1.5, 1, 1.5, 1.5])])
def test_holas_figure_1(published, counts):
    grammar, corpus = example("ambiguous")
    hola = learner(grammar, method="hola", published=published)
    hola.observe(corpus)
    assert hola.observed_counts.tolist() == pytest.approx(counts)


def test_counts_over_all_parses_never_list_them():
    hola = learner(wb.loads_grammar("S -> S S | 'w'"), method="hola", published=True)
    hola.observe([["w"] * 20])
    assert hola.observed_counts.tolist() == pytest.approx([19 * 1767263190, 20 * 1767263190])


def test_histograms_count_each_rules_uses_in_a_sentence():
    span = learner(wb.loads_grammar("S -> 'a' S | 'b'"), method="span")
    span.observe(["b", "a a b", "a a b"])
    assert span.histograms[0].tolist() == [[1, 0, 2], [0, 3, 0]]
    entropy = relative_entropies(np.array([[1e6, 3e6]]), np.array([[5e5, 5e5, 0]]))
    assert entropy[0] == pytest.approx(0.25 * math.log(0.5) + 0.75 * math.log(1.5))


@pytest.mark.parametrize(("method", "gap"), [("online-em", 0.002), ("hola", 0.005), ("span", 0.1), ("prespan", 0.05)])
def test_each_method_comes_near_em_and_repeats_itself(method, gap):
    grammar, corpus = example("shapes")
    options = {"start": "random", "seed": 3, "iterations": 8000 if method == "prespan" else None}
    batch = wb.train(grammar, corpus, wb.TrainingOptions(start="random", seed=3)).log_likelihood
    result = wb.train(grammar, corpus, wb.TrainingOptions(method=method, **options))
    assert result.log_likelihood[0] == pytest.approx(batch[0])
    assert batch[0] < batch[-1] * (1 + 2 * gap) < batch[-1] * (1 + gap) < result.log_likelihood[-1]
    assert sum(parse.log_prob for parse in wb.check(result.grammar, corpus)) == pytest.approx(result.log_likelihood[-1])
    short = [
        wb.train(grammar, corpus, wb.TrainingOptions(method=method, iterations=3, start="random", seed=seed))
        for seed in (1, 1, 2)
    ]
    assert short[0].log_likelihood == short[1].log_likelihood != short[2].log_likelihood


@pytest.mark.parametrize("method", ["em", *ONLINE])
def test_a_learner_takes_more_sentences_later(method):
    each = learner(wb.loads_grammar("S -> 'a' | 'b'"), method=method)
    for sentences, favourite in (["a"] * 90 + ["b"] * 10, 0), (["b"] * 900, 1):
        each.observe(iter(sentences))
        each.learn({"em": 1, "prespan": 12_000}.get(method, 200))
        assert each.grammar.probabilities[favourite] > 0.6


@pytest.mark.parametrize("method", ONLINE)
def test_what_a_learner_keeps_does_not_grow_with_the_corpus(method):
    grammar, sizes = wb.loads_grammar("S -> W W W W W W W W\nW -> 'a' | 'b' | 'c' | 'd'"), []
    each, source = learner(grammar, method=method), wb.SentenceSource(grammar, seed=1)
    if method != "online-em":
        each._memory = type(each._memory)(*(array[:100] for array in each._memory))
    for count in 300, 2700:
        each.observe(next(source) for _ in range(count))
        sizes.append(len(pickle.dumps(each)))
    assert sizes[1] < sizes[0] * 1.1


@pytest.mark.parametrize("method", ONLINE)
def test_cycles_empty_rules_and_patterns_can_be_learnt(method):
    grammar = wb.loads_grammar("S -> S | A 'b'* |\nA -> A A | 'a' |")
    result = wb.train(grammar, ["a b b b", "a b b", "a"] * 10, wb.TrainingOptions(method=method, iterations=40))
    assert result.log_likelihood[-1] > result.log_likelihood[0]


def test_samples_have_the_grammars_distribution():
    for seed in range(8):
        grammar = oracle.random_grammar(random.Random(seed), empty=seed % 2, cycles=True, patterns=True)
        parser, seen = wb.Parser(grammar), Counter(wb.generate(grammar, 1500, seed=seed, max_length=3))
        chances = {tokens: math.exp(p.log_prob) for tokens in oracle.sentences(3) if (p := parser.parse(tokens)).parsed}
        assert set(seen) <= set(chances)
        for tokens, chance in chances.items():
            expected = 1500 * chance / sum(chances.values())
            assert abs(seen[tokens] - expected) < 4.5 * math.sqrt(expected) + 2, (seed, tokens)


@pytest.mark.parametrize("text", ["S -> S S [0.999999] | 'a' [0.000001]", "S -> S", "S -> A", "S -> 'a' S"])
def test_endless_derivations_get_a_message(text):
    with pytest.raises(wb.InputError, match=r"grammar:1: error: no sentence came of .* tend not to end"):
        wb.generate(wb.loads_grammar(text), seed=0)


def test_words_that_stand_in_for_each_other_get_their_own_counts():
    grammar = wb.loads_grammar("S -> N | S S | V 'x' N\nN -> 'a' | 'b' | 'c' | 'x' | 'd'\nV -> 'd' | 'e' | 'f'")
    model = Model(grammar)
    sampler, flat = Sampler(model.parameters), model.weighed(np.ones(len(model.parameters)))
    strings = sampler.sample(model.parameters.values, np.random.default_rng(0), 60, 8).strings
    stand_ins = StandIns(grammar, sampler.spellings)
    fewer = stand_ins.put_into(strings)
    counts, right = (np.array([flat.expect([sampler.tokens(s)]).counts for s in each]) for each in (fewer, strings))
    stand_ins.take_out(strings, counts)
    assert len(set(fewer)) < len(set(strings))
    assert counts == pytest.approx(right)


def test_a_running_methods_figure_is_marked_as_an_estimate(demo):
    steps = wb.train_steps(demo.parser.grammar, demo.corpus, wb.TrainingOptions(method="hola", iterations=3))
    states = [each.partial for each in steps if isinstance(each.partial, wb.Training)]
    assert [each.is_estimated for each in states] == [False, True, True]
    assert not wb.train(demo.parser.grammar, demo.corpus, states[0].options).is_estimated
