"""A pretrained sentence encoder, which runs on this machine."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from os import PathLike, fspath
from typing import TypeVar

import numpy as np

from workbench.execution.pauses import pause_if_needed
from workbench.execution.steps import Progress, Steps, finish, map_batches
from workbench.meaning.bert import Bert
from workbench.meaning.letters import Vectors, unit_rows
from workbench.meaning.model_files import DEFAULT_MODEL, FILES, folder_steps
from workbench.meaning.vector_cache import VectorCache
from workbench.problems import refusal

Key = TypeVar("Key")

_BATCH = 400  # word pieces
_LONGEST_CONTEXT = 20  # words that a word needs on each side, in a long sentence


class Encoder:
    """Gives sentences vectors that lie close together where they mean the same. `load_encoder` makes one."""

    def __init__(self, name: str, model: Bert, cache: VectorCache) -> None:
        self.name, self._model, self._cache = name, model, cache

    def __repr__(self) -> str:
        return f"<Encoder {self.name}>"

    def vectors(self, texts: Sequence[str]) -> Vectors:
        """Return a row of length 1 for each text: the mean of its pieces in the last layer."""
        return finish(self.vectors_steps(texts))

    def vectors_steps(self, texts: Sequence[str]) -> Steps[Vectors]:
        """`vectors`, as steps."""
        distinct = list(dict.fromkeys(texts))
        found, new = self._cache.read(distinct), dict[str, Vectors]()
        pieces = {text: self._model.framed(self._model.pieces(text)) for text in distinct if text not in found}

        def take(text: str, layers: Sequence[Vectors]) -> None:
            new[text] = _rounded(layers[-1].mean(0))

        try:
            yield from self._run("Encoding sentences", pieces, self._model.depth, take)
        finally:
            self._cache.write(dict(new))
        return np.array([found[text] if text in found else new[text] for text in texts], np.float32)

    def word_vectors_steps(self, contexts: Mapping[str, Sequence[Sequence[str]]]) -> Steps[Vectors]:
        """Return a row for each word: its mean in some sentences, in two lower layers, which know most of syntax."""
        keys = {word: repr((word, [tuple(each) for each in own])) for word, own in contexts.items()}
        found, split = self._cache.read(list(keys.values())), cache(self._model.pieces)
        wanted = defaultdict[tuple[str, ...], list[str]](list)  # the words of each sentence
        for word in (word for word, key in keys.items() if key not in found):
            for tokens in contexts[word]:
                at = max(tokens.index(word) - _LONGEST_CONTEXT, 0) // _LONGEST_CONTEXT * _LONGEST_CONTEXT
                wanted[tuple(tokens[at : at + 3 * _LONGEST_CONTEXT])].append(word)
        parts, depth = defaultdict[str, list[Vectors]](list), max(self._model.depth // 2, 1)

        def take(tokens: tuple[str, ...], layers: Sequence[Vectors]) -> None:
            states, ends = np.hstack([layers[(depth - 1) // 2], layers[-1]]), np.cumsum([len(split(t)) for t in tokens])
            for word in wanted[tokens]:
                end = min(1 + ends[tokens.index(word)], len(states))
                parts[word].append(states[max(end - max(len(split(word)), 1), 0) : end].mean(0))

        pieces = {tokens: self._model.framed([n for token in tokens for n in split(token)]) for tokens in wanted}
        yield from self._run("Encoding words", pieces, depth, take)
        self._cache.write(new := {keys[word]: _rounded(np.mean(own, axis=0)) for word, own in parts.items()})
        return np.array([found[key] if key in found else new[key] for key in keys.values()], np.float32)

    def _run(
        self, task: str, pieces: Mapping[Key, list[int]], depth: int, take: Callable[[Key, Sequence[Vectors]], None]
    ) -> Steps[None]:
        """Hand each text's states in the first layers to a function, on any thread."""

        def encode(_: None, batches: Sequence[list[Key]]) -> None:
            for batch in batches:
                layers = self._layers([pieces[key] for key in batch], depth)
                for at, key in enumerate(batch):
                    take(key, [states[at] for states in layers])

        yield from map_batches(task, encode, None, list(_batches(pieces)), batch_size=1)

    def _layers(self, batch: Sequence[Sequence[int]], depth: int) -> list[Vectors]:
        found = []
        for states in itertools.islice(self._model.layers(batch), depth):
            found.append(states)
            pause_if_needed()
        return found


def _rounded(vector: Vectors) -> Vectors:
    """Scale a vector to length 1, and round it as the cache does, so that a second run gives the same result."""
    return np.asarray(unit_rows(vector[None])[0].astype(np.float16), np.float32)


def _batches(pieces: Mapping[Key, list[int]]) -> Iterator[list[Key]]:
    """Gather texts of one length, which then need no padding."""
    by_length = defaultdict[int, list[Key]](list)
    for key, own in pieces.items():
        by_length[len(own)].append(key)
    for length, keys in by_length.items():
        size = max(_BATCH // length, 1)
        yield from (keys[at : at + size] for at in range(0, len(keys), size))


def load_encoder(model: str | PathLike[str] = DEFAULT_MODEL) -> Encoder:
    """Load a BERT sentence encoder from a folder, or by its name on the Hugging Face hub, which may download it.

    Raises InputError with what is missing: the extra `model`, the network, or a whole file.
    """
    return finish(load_encoder_steps(model))


def load_encoder_steps(model: str | PathLike[str] = DEFAULT_MODEL) -> Steps[Encoder]:
    """`load_encoder`, as steps."""
    folder = yield from folder_steps(name := fspath(model))
    yield Progress("Loading the model")
    try:
        bert = Bert(folder)
        marks = [(path.resolve(), path.stat().st_size, path.stat().st_mtime_ns) for path in map(folder.joinpath, FILES)]
    except KeyError as error:
        raise refusal(name, f"it is no BERT encoder, since it lacks {error}") from None
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise refusal(name, f"it cannot be loaded from {folder}: {error}") from None
    return Encoder(name, bert, VectorCache(str(marks)))
