"""A pretrained sentence encoder, which runs on this machine."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from os import PathLike, fspath

import numpy as np

from workbench.execution.pauses import pause_if_needed
from workbench.execution.steps import Progress, Steps, finish, map_batches
from workbench.meaning.bert import Bert
from workbench.meaning.letters import Vectors, unit_rows
from workbench.meaning.model_files import DEFAULT_MODEL, FILES, folder_steps
from workbench.meaning.vector_cache import VectorCache
from workbench.problems import refusal

_BATCH = 400  # word pieces


class Encoder:
    """Gives sentences vectors that lie close together where they mean the same. `load_encoder` makes one."""

    def __init__(self, name: str, model: Bert, cache: VectorCache) -> None:
        self.name, self._model, self._cache = name, model, cache

    def __repr__(self) -> str:
        return f"<Encoder {self.name}>"

    def vectors(self, texts: Sequence[str]) -> Vectors:
        """Return a row of length 1 for each text: the mean of its pieces in the last layer."""
        return finish(self.sentence_steps(texts))

    def sentence_steps(self, texts: Sequence[str]) -> Steps[Vectors]:
        """`vectors`, as steps."""
        distinct = list(dict.fromkeys(texts))
        found, new = self._cache.read(distinct), dict[str, Vectors]()
        pieces = {text: self._model.framed(self._model.pieces(text)) for text in distinct if text not in found}

        def encode(_: None, batches: Sequence[list[str]]) -> None:
            for batch in batches:
                means = self._layers([pieces[text] for text in batch], self._model.depth)[-1].mean(1)
                # Rounded as in the cache, so that a second run gives the same result.
                new.update(zip(batch, unit_rows(means).astype(np.float16).astype(np.float32), strict=True))

        try:
            yield from map_batches("Encoding sentences", encode, None, list(_batches(pieces)), batch_size=1)
        finally:
            self._cache.write(dict(new))
        return np.array([found[text] if text in found else new[text] for text in texts], np.float32)

    def _layers(self, batch: Sequence[Sequence[int]], depth: int) -> list[Vectors]:
        found = []
        for states in itertools.islice(self._model.layers(batch), depth):
            found.append(states)
            pause_if_needed()
        return found


def _batches(pieces: dict[str, list[int]]) -> Iterator[list[str]]:
    """Gather texts of one length, which then need no padding."""
    by_length = defaultdict[int, list[str]](list)
    for text, own in pieces.items():
        by_length[len(own)].append(text)
    for length, texts in by_length.items():
        size = max(_BATCH // length, 1)
        yield from (texts[at : at + size] for at in range(0, len(texts), size))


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
