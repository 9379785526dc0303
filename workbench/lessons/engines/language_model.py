"""The lesson on the structured language model."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from workbench import language_model as lm
from workbench.execution.steps import finish
from workbench.figures.heads import pieces_diagram
from workbench.figures.plots import bars
from workbench.figures.tree import tree_diagram
from workbench.grammar.sentences import Corpus
from workbench.lessons.exercises import Exercise, choice
from workbench.lessons.scenes import Engine, Example, Scene, listed
from workbench.parsing.coverage import check
from workbench.problems import counted

_BARS = 6


def _structured(example: Example) -> Iterator[Scene]:
    others = tuple(sentence for sentence in example.corpus if sentence.tokens != example.tokens)
    model = finish(lm.train_steps(check(example.grammar, Corpus(others or example.corpus.sentences))))
    steps = lm.trace(model, example.tokens, next_words=_BARS)
    scenes = [_word(example, steps[:place], step) for place, step in enumerate(steps)]
    yield from scenes
    gains = [step.trigram_surprisal - step.surprisal for step in steps]
    if max(gains) > 0:
        best = scenes[int(np.argmax(gains))]
        yield Scene("gain", best.values | {"times": f"{2 ** max(gains):.1f}"}, best.figures, best.rules)
    bits = {"structured": [step.surprisal for step in steps], "trigram": [step.trigram_surprisal for step in steps]}
    totals: dict[str, object] = {name: f"{2 ** np.mean(values):.2f}" for name, values in bits.items()}
    plot = partial(bars, [step.token for step in steps], bits, "", "surprisal, bits", upright=True)
    yield Scene("end", totals, (plot,))


def _word(example: Example, earlier: Sequence[lm.TraceStep], step: lm.TraceStep) -> Scene:
    heads, tokens = step.parses[0].heads, [each.token for each in earlier]
    values: dict[str, object] = {
        "word": step.token,
        "heads": listed(f"“{head.word}” ({head.label})" for head in heads[-2:]),
        "words": " ".join(tokens[-2:]) or "<s>",
        "parses": counted(step.parse_count, "partial parse"),
        "structured": f"{step.actual.structured:.3f}",
        "trigram": f"{step.actual.trigram:.3f}",
    }
    shown = list(dict.fromkeys([step.actual, *step.likeliest]))[:_BARS]
    groups = {"structured": [each.structured for each in shown], "trigram": [each.trigram for each in shown]}
    figures = partial(pieces_diagram, heads), partial(bars, [each.word for each in shown], groups, "", "probability")
    entries = [rule for rule in example.grammar.rules if rule.word == step.token]
    return Scene("word", values, figures, entries, _exercise(heads, tokens, step.token))


def _exercise(heads: Sequence[lm.ExposedHead], tokens: Sequence[str], token: str) -> Exercise | None:
    """Ask for the exposed heads, where they are not just the last two words."""
    exposed = [head.word for head in heads[-2:]]
    if len(exposed) < 2 or exposed == list(tokens[-2:]):
        return None
    pieces = [head.tree for head in heads]
    ends = [[piece] if isinstance(piece, str) else piece.leaves() for piece in pieces[-2:]]
    slips = [
        (tokens[-2:], "Those are the last two words, which the trigram sees. The model sees the last two pieces."),
        ([words[0] for words in ends], "Those are the first words of the last two pieces, and not their heads."),
        ([words[-1] for words in ends], "Those are the last words of the last two pieces, and not their heads."),
        ([head.word for head in heads[:2]], "Those head the first two pieces. The model sees the last two."),
    ]
    wrong = {listed(f"“{word}”" for word in words): why for words, why in reversed(slips)}
    prompt = f"These are the pieces of the best parse before “{token}”. From which two words does it predict?"
    return choice(prompt, listed(f"“{word}”" for word in exposed), wrong, [partial(tree_diagram, pieces)])


_WORD = "word heads words parses structured trigram"
STRUCTURED = Engine(
    _structured, {"word": _WORD, "gain": f"{_WORD} times", "end": "structured trigram"}, optional={"gain": None}
)
