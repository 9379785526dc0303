"""The forward pass of a BERT encoder, in numpy."""

import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from workbench.meaning.letters import Vectors

_MOST_PIECES = 128  # of one text. The sentence encoders were trained on no more


class Bert:
    """A model in a folder. Making one raises ImportError, OSError, KeyError or ValueError, with the cause."""

    def __init__(self, folder: Path) -> None:
        config = _config(folder / "config.json")
        if (kind := config.get("model_type")) != "bert" or config.get("hidden_act", "gelu") != "gelu":
            raise ValueError(f"it is a model of the type {kind}, and only BERT encoders can be run")
        self.depth, self._heads = int(config["num_hidden_layers"]), int(config["num_attention_heads"])
        self._epsilon = float(config.get("layer_norm_eps", 1e-12))
        self._tokenizer, self._weights = _tokenizer(folder / "tokenizer.json"), _weights(folder / "model.safetensors")
        self._first, self._last = self._tokenizer.encode("").ids
        next(self.layers([self.framed([])]))  # a weight that is missing shows now

    def pieces(self, text: str) -> list[int]:
        """Return the numbers of a text's word pieces."""
        return list(self._tokenizer.encode(text.encode(errors="replace").decode(), add_special_tokens=False).ids)

    def framed(self, pieces: Sequence[int]) -> list[int]:
        """Put the marks for a text's start and end around some pieces."""
        return [self._first, *pieces[: _MOST_PIECES - 2], self._last]

    def layers(self, batch: Sequence[Sequence[int]]) -> Iterator[Vectors]:
        """Yield each layer's output, by text and piece. The texts must have equally many pieces."""
        table = {name: self._weights[f"embeddings.{name}_embeddings.weight"] for name in ("word", "position")}
        states = table["word"][np.array(batch)].astype(np.float32) + table["position"][: len(batch[0])]
        states = self._normalised(states + self._weights["embeddings.token_type_embeddings.weight"][0], "embeddings")
        for name in (f"encoder.layer.{number}" for number in range(self.depth)):
            mixed = self._dense(self._attention(states, f"{name}.attention.self"), f"{name}.attention.output.dense")
            states = self._normalised(states + mixed, f"{name}.attention.output")
            inner = _gelu(self._dense(states, f"{name}.intermediate.dense"))
            states = self._normalised(states + self._dense(inner, f"{name}.output.dense"), f"{name}.output")
            yield states

    def _attention(self, states: Vectors, name: str) -> Vectors:
        query, key, value = (
            self._dense(states, f"{name}.{part}").reshape(*states.shape[:2], self._heads, -1).swapaxes(1, 2)
            for part in ("query", "key", "value")
        )
        scores = query @ key.swapaxes(2, 3) / np.float32(math.sqrt(query.shape[-1]))
        shares = np.exp(scores - scores.max(-1, keepdims=True))
        mixed: Vectors = (shares / shares.sum(-1, keepdims=True)) @ value
        return mixed.swapaxes(1, 2).reshape(states.shape)

    def _dense(self, states: Vectors, name: str) -> Vectors:
        flat: Vectors = states.reshape(-1, states.shape[-1]) @ self._weights[f"{name}.weight"].T
        flat += self._weights[f"{name}.bias"]
        return flat.reshape(*states.shape[:2], -1)

    def _normalised(self, states: Vectors, name: str) -> Vectors:
        states -= states.mean(-1, keepdims=True)
        states /= np.sqrt(np.square(states).mean(-1, keepdims=True) + self._epsilon)
        return states * self._weights[f"{name}.LayerNorm.weight"] + self._weights[f"{name}.LayerNorm.bias"]


def _gelu(values: Vectors) -> Vectors:
    """The usual approximation, since numpy has no error function. It is within 0.001."""
    factor = np.square(values)
    factor *= np.float32(0.044715 * math.sqrt(2 / math.pi))
    factor += np.float32(math.sqrt(2 / math.pi))
    factor *= values
    np.tanh(factor, out=factor)
    factor += 1
    factor *= values
    factor *= np.float32(0.5)
    return factor


def _config(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"{path.name} is damaged or cut short") from error


def _tokenizer(path: Path) -> Any:
    from tokenizers import Tokenizer

    try:
        tokenizer: Any = Tokenizer.from_file(str(path))
    except Exception as error:  # the library raises nothing more particular
        raise ValueError(f"{path.name} is damaged or cut short") from error
    return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer  # from version 1


def _weights(path: Path) -> dict[str, Vectors]:
    from safetensors import SafetensorError
    from safetensors.numpy import load_file

    try:
        return {name.removeprefix("bert."): weights for name, weights in load_file(path).items()}
    except (SafetensorError, TypeError) as error:
        raise ValueError(f"{path.name} is damaged or cut short") from error
