"""An unknown word's category, by how an encoder sees it in its sentences beside the grammar's own words."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from workbench.execution.jit import Floats
from workbench.execution.steps import Steps
from workbench.meaning.encoder import Encoder
from workbench.meaning.letters import unit_rows

_CONTEXTS = 3  # sentences of each word
_MOST_KNOWN, _LEAST_KNOWN = 3000, 20  # words that are learnt from
_PENALTY = 0.3
_SHARPNESS = 2.0 ** np.arange(0, 5, 0.25)


def category_steps(
    encoder: Encoder,
    sentences: Iterable[Sequence[str]],
    known: Mapping[str, Collection[str]],
    unknown: Sequence[str],
    categories: Sequence[str],
) -> Steps[Floats | None]:
    """Return the chance of each category for each unknown word, or None if the sentences have too few known ones.

    It is a ridge regression, whose scores are sharpened as far as that predicts each known word when it is left out.
    """
    contexts, wanted = defaultdict[str, list[Sequence[str]]](list), set(unknown)
    for tokens in sentences:
        for word in dict.fromkeys(tokens):
            if (word in wanted or word in known) and len(contexts[word]) < _CONTEXTS:
                contexts[word].append(tokens)
    examples = [word for word in contexts if word in known and word not in wanted][:_MOST_KNOWN]
    if len(examples) < _LEAST_KNOWN or not wanted <= contexts.keys():
        return None
    vectors = yield from encoder.word_vectors_steps({word: contexts[word] for word in (*examples, *unknown)})
    vectors = np.column_stack([unit_rows(vectors - vectors.mean(0)), np.ones(len(vectors))])
    rows, is_right = vectors[: len(examples)], np.array([[c in known[word] for c in categories] for word in examples])
    targets = is_right / is_right.sum(1, keepdims=True)
    solver = np.linalg.solve(rows.T @ rows + _PENALTY * np.eye(rows.shape[1]), rows.T)
    own_part = np.einsum("ij,ji->i", rows, solver)[:, None]
    left_out = (rows @ (weights := solver @ targets) - own_part * targets) / (1 - own_part)
    sharpness = max(_SHARPNESS, key=lambda each: np.log((_softmax(each * left_out) * is_right).sum(1)).sum())
    return _softmax(sharpness * vectors[len(examples) :] @ weights)


def _softmax(scores: Floats) -> Floats:
    odds = np.exp(scores - scores.max(1, keepdims=True))
    return np.asarray(odds / odds.sum(1, keepdims=True))
