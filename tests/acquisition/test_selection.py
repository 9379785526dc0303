import math
import random

import pytest

import workbench as wb
from tests.support import coverage, rule
from workbench.acquisition import suggestion
from workbench.acquisition.graphs.explanations import Explanation, ListedProposals, Weighed
from workbench.acquisition.graphs.proposals import Family, Proposal
from workbench.acquisition.rank.calibration import choice_gp
from workbench.acquisition.rank.covering import Choice, Claim, cover
from workbench.acquisition.rank.likelihood import CONFIDENCE
from workbench.acquisition.trials import tree_with


def random_claims(rng):
    sentences = (rng.sample(range(12), rng.randint(1, 4)) for _ in range(30))
    return {n: Claim(rng.gauss(0, 2), {s: rng.random() for s in own}) for n, own in enumerate(sentences)}


def slow_cover(claims, factor):
    left = {number: dict(claim.chances) for number, claim in claims.items() if claim.chances}
    while left:
        ranked = sorted(left, key=lambda n: -claims[n].log_weight - factor * math.log(sum(left[n].values())))
        taken = left[ranked[0]]
        left = {n: rest for n in left if (rest := {s: p for s, p in left[n].items() if s not in taken})}
        yield ranked[0], taken, [number for number in ranked[1:] if number not in left]


@pytest.mark.parametrize("seed", range(20))
def test_the_lazy_cover_chooses_as_rescoring_everything_does(seed):
    claims = random_claims(random.Random(seed))
    found = [(each.candidate, each.sentences, [v.candidate for v in each.variants]) for each in cover(claims, 1.5)]
    assert found == list(slow_cover(claims, 1.5))


@pytest.mark.parametrize("seed", range(20))
def test_checking_lazily_chooses_as_checking_everything_does(seed):
    claims, asked = random_claims(random.Random(seed)), []
    real = {n: Claim(weight, {s: p for s, p in own.items() if (s + n) % 3}) for n, (weight, own) in claims.items()}
    chosen = cover(claims, 1.5, lambda number: asked.append(number) or real[number].chances)
    assert [(each.candidate, each.sentences) for each in chosen] == [each[:2] for each in slow_cover(real, 1.5)]
    assert len(asked) == len(set(asked)) < len(claims)


def test_gp_is_multiplied_by_the_mean_chance_of_the_meanings():
    gp = choice_gp(Choice("a", 0.0, {1: 0.9, 2: 0.6}), {"base": 0}, lambda _: {}, by_chances=True)
    assert gp == pytest.approx({"a": 0.5 * 0.75})


@pytest.mark.parametrize(
    ("weights", "signals"), [({"base": 1, "usse": 1}, {}), ({"base": 1}, {"size": 1}), ({"size": 1}, {"sise": 1})]
)
def test_a_misspelt_signal_is_an_error(weights, signals):
    with pytest.raises(ValueError, match="without a"):
        choice_gp(Choice("a", 0.0, {1: 1.0}), weights, lambda _: signals)


@pytest.fixture
def ranking(monkeypatch):
    """A sure edit for one sentence with its variant, a fair one for three copies, and a poor one."""
    found = coverage("S -> 'go'", "a a\nb b\nb b\nb b\nc c")
    edits = [("'a' 'a'", 0, 3.0, [0]), ("'a'+", -0.1, 3.0, [0]), ("'b' 'b'", 0, 0.0, [1, 2, 3]), ("'c'+", 0, -5.0, [4])]
    hypotheses = [
        Weighed(Proposal((wb.Edit.add(rule(f"S -> {rhs}")),)), 1.0, weight, Family.EDIT, {"quality": quality})
        for rhs, weight, quality, _ in edits
    ]
    explanations = {
        parse: [Explanation(0.0, ((n, 0, 2),), 0.75) for n, edit in enumerate(edits) if line in edit[3]]
        for line, parse in enumerate(found.failures)
    }

    def propose(*_):
        yield from ()
        return [ListedProposals(hypotheses, explanations, tree_with, foreign={found.failures[1]: 0.25})]

    monkeypatch.setattr(suggestion.Proposer, "all", propose)
    monkeypatch.setitem(CONFIDENCE, Family.EDIT, {"quality": 1.0, "base": 1.5})
    return wb.suggest(found)


def test_copies_count_for_the_gain_and_variants_of_edits_come_last(ranking):
    assert [each.text for each in ranking] == ["S -> 'b' 'b'", "S -> 'a' 'a'", "S -> 'c'+", "S -> 'a'+"]
    gp = 0.75 / (1 + math.exp(-1.5))
    assert (ranking[0].gp, ranking[0].score) == pytest.approx((gp, 3 * gp**2))
    assert (ranking.first_unlikely, ranking[3].variant_of) == (2, 1)


def test_not_for_this_grammar_takes_its_share_of_lp(ranking):
    assert [each.lp for each in ranking.instances(ranking[0])] == pytest.approx([1, 1, 0.75])
