"""What 20 brackets from a user add, on cases such as cases.py makes under open/. The treebank answers for the user."""

import random
from dataclasses import replace

from common import arguments, print_header, print_row

import workbench as wb
from workbench.grammar.brackets import brackets_of

ROUNDS, PER_ROUND, SEEDS = 4, 5, 3


def answer(tree: wb.Tree, start: int, end: int) -> wb.Bracket:
    """The lowest category over some words. If they are no phrase, the smallest phrase that holds them."""
    return [each for each in brackets_of(tree) if each.start <= start and end <= each.end][-1]


def asked(coverage: wb.Coverage, trees: dict, chance: random.Random) -> dict:
    questions = wb.bracket_questions(wb.suggest(coverage), PER_ROUND)
    return {each.parse.tokens: answer(trees[each.parse.tokens], each.start, each.end) for each in questions}


def at_random(coverage: wb.Coverage, trees: dict, chance: random.Random) -> dict:
    """One right phrase of several words, in each of some failing sentences."""
    failures = [each.tokens for each in coverage.failures if len(each.tokens) > 1 and not each.sentence.brackets]
    spans = {
        t: [b[1:] for b in brackets_of(trees[t]) if b.end > b.start + 1] for t in chance.sample(failures, PER_ROUND)
    }
    return {tokens: answer(trees[tokens], *chance.choice(own)) for tokens, own in spans.items()}


def steered(case, choose, seed: int = 0) -> tuple[float, float]:
    """Alternate brackets and `acquire`. Returns the F1 of unseen trees, and the share of scrambled let in."""
    grammar = wb.load_grammar(case / "grammar.cfg")
    corpus, chance = wb.load_corpus(case / "corpus.txt", grammar, tokenized=True), random.Random(seed)
    golds = wb.load_corpus(case / "corpus.ptb", grammar, case="keep")
    trees = {sentence.tokens: gold.gold for sentence, gold in zip(corpus, golds, strict=True)}
    for _ in range(ROUNDS if choose else 0):
        new = choose(coverage := wb.check(grammar, corpus), trees, chance)
        corpus = replace(
            corpus, sentences=tuple(s.bracketed([new[s.tokens]]) if s.tokens in new else s for s in corpus)
        )
        grammar = wb.acquire(wb.check(coverage.parser, corpus)).coverage.parser.grammar
    grammar = grammar if choose else wb.acquire(wb.check(grammar, corpus)).coverage.parser.grammar
    trained = wb.train(grammar, corpus, wb.TrainingOptions(iterations=5, prior=wb.usual_prior(grammar, corpus))).grammar
    unseen = wb.check(trained, wb.load_corpus(case / "unseen.ptb", trained, case="keep"))
    scrambled = wb.check(grammar, wb.load_corpus(case / "scrambled.txt", tokenized=True))
    return wb.score(unseen).overall.f1, scrambled.parsed / scrambled.total


def main() -> None:
    folder = arguments(__doc__).data
    print_header("case", "no brackets", "20 at random", "20 asked for", "scrambled let in: none, asked")
    for case in [folder] if (folder / "grammar.cfg").exists() else sorted(p for p in folder.iterdir() if p.is_dir()):
        none, chosen = steered(case, None), steered(case, asked)
        some = ", ".join(f"{steered(case, at_random, seed)[0]:.3f}" for seed in range(SEEDS))
        print_row(case.name, f"{none[0]:.3f}", some, f"{chosen[0]:.3f}", f"{none[1]:.0%}, {chosen[1]:.0%}")


if __name__ == "__main__":
    main()
