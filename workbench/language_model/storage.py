"""Saving a model as its counts and weights, and checking them on the way back in.

The sections come in the order of `_SECTIONS`. In the first three, a line holds one value. A word is a JSON string, and
a label a JSON list of its kind and names; both are numbered from 0, and `<s>` comes after the last. A move is its kind
(1 unary, 2 adjoin-left, 3 adjoin-right) and its label; moves are numbered from 1, and null is 0. A line of weights
holds the weights or discounts for one length of context. A line of counts holds the context (-1 before `<s>`), the
outcome and the count. Expected counts are rounded to three decimals, which drops negligible events and lets the file
hold the rest exactly.
"""

import json
from typing import get_args

import numpy as np

from workbench.execution.jit import Floats, ints
from workbench.files.text import StrPath
from workbench.language_model.derivations import ADJOIN_LEFT, ADJOIN_RIGHT, TAG, UNARY, Label
from workbench.language_model.inventory import Inventory
from workbench.language_model.kernels import PARSER_CONTEXT, PREDICTOR_CONTEXT, TAGGER_CONTEXT
from workbench.language_model.model import CompiledModel, Components, LanguageModel, outcome_counts
from workbench.language_model.model_file import Section, dump_sections, load_sections
from workbench.language_model.smoothing import Component, Smoothing, rebuilt, weight_limits
from workbench.language_model.tables import ABSENT, Events
from workbench.language_model.words import MARKERS, Vocabulary

_LABEL_KINDS = ("tag", "phrase", "part", "group")
_STRUCTURED = ("predictor", "tagger", "parser")
_COUNTS = tuple(f"{name} counts" for name in (*_STRUCTURED, "trigram"))
_WEIGHTS = tuple(f"{name} weights" for name in (*_STRUCTURED, "trigram", "kneser-ney"))
_SECTIONS = (
    "smoothing",
    "trigram weight",
    "check perplexities",
    "words",
    "labels",
    "moves",
    *_WEIGHTS,
    *_COUNTS,
)
_MAX_COUNT = 1e12
_MIN_NUMBER = 1e-15


def save_model(model: LanguageModel, path: StrPath) -> None:
    """Write a text file, from which `load_model` gets a model with exactly the same probabilities."""
    labels = [[_LABEL_KINDS[label.kind], *label.names] for label in model.compiled.inventory.labels]
    sections: list[list[str]] = [
        [model.smoothing],
        [repr(model.trigram_weight)],
        list(map(repr, model.check_perplexities)),
        [json.dumps(word) for word in model.words],
        [json.dumps(label) for label in labels],
        [f"{kind} {label}" for kind, label in model.compiled.inventory.moves[1:]],
        *([" ".join(map(repr, row)) for row in part.weights.tolist()] for part in model.compiled.components),
        *(_count_lines(part.events) for part in model.compiled.components[: len(_COUNTS)]),
    ]
    dump_sections(dict(zip(_SECTIONS, sections, strict=True)), path)


def load_model(path: StrPath) -> LanguageModel:
    """Read a saved model. A damaged one raises `InputError`."""
    sections = load_sections(path, _SECTIONS)
    smoothing = _smoothing(sections["smoothing"])
    ((weight,),) = _weights(sections["trigram weight"], 1, np.ones(1)).tolist()
    perplexities = tuple(sections["check perplexities"].numbers(1).ravel().tolist())
    vocabulary = _vocabulary(sections["words"])
    inventory = _inventory(sections["labels"], sections["moves"])
    components = _components(sections, smoothing, vocabulary, inventory)
    for section in sections.values():
        section.verify()
    return LanguageModel(smoothing, weight, perplexities, CompiledModel(vocabulary, inventory, components))


def _count_lines(events: Events) -> list[str]:
    pattern = "%d " * events.rows.shape[1] + "%.15g"
    return [pattern % row for row in zip(*events.rows.T.tolist(), events.counts.tolist(), strict=True)]


def _smoothing(section: Section) -> Smoothing:
    section.require_length(1)
    known: tuple[Smoothing, ...] = get_args(Smoothing)
    section.require([section.lines[0] in known], f"expected {' or '.join(known)}")
    return known[known.index(section.lines[0])]


def _vocabulary(section: Section) -> Vocabulary:
    words = section.values()
    section.require([isinstance(word, str) and bool(word) for word in words], "expected a word in quotes")
    if words[: len(MARKERS)] != [*MARKERS]:
        raise section.damage(f"the words must begin with {' and '.join(MARKERS)}")
    return Vocabulary(list(map(str, words)))


def _label(value: object) -> Label | None:
    match value:
        case [str(kind), *names] if kind in _LABEL_KINDS and all(isinstance(name, str) for name in names):
            return Label(_LABEL_KINDS.index(kind), tuple(map(str, names))) if names or kind == "tag" else None
    return None


def _inventory(label_section: Section, move_section: Section) -> Inventory:
    read = list(map(_label, label_section.values()))
    label_section.require([label is not None for label in read], 'expected a label, such as ["tag", "NN"]')
    labels = list(filter(None, read))
    tags = sum(label.kind == TAG for label in labels)
    if not tags:
        raise label_section.damage("there are no tags")
    label_section.require([label.kind == TAG for label in labels[:tags]], "the tags must come first")
    kinds, targets = move_section.numbers(2).T
    is_known = np.isin(kinds, [UNARY, ADJOIN_LEFT, ADJOIN_RIGHT]) & np.isin(targets, range(tags, len(labels)))
    move_section.require(is_known, "there is no such move")
    move_section.require(np.diff(kinds, prepend=UNARY) >= 0, "the moves are out of order")
    return Inventory(labels, list(zip(ints(kinds).tolist(), ints(targets).tolist(), strict=True)))


def _components(
    sections: dict[str, Section], smoothing: Smoothing, vocabulary: Vocabulary, inventory: Inventory
) -> Components:
    def component(name: str, method: Smoothing, events: Events, size: int) -> Component:
        weights = _weights(sections[f"{name} weights"], events.rows.shape[1], weight_limits(method))
        return rebuilt(method, events, size, weights)

    word, label = vocabulary.start, inventory.start
    greatest = word, label, word, label, word  # of each field of a context
    layouts = PREDICTOR_CONTEXT, TAGGER_CONTEXT, PARSER_CONTEXT
    components = []
    for name, layout, size in zip(_STRUCTURED, layouts, outcome_counts(vocabulary, inventory), strict=True):
        events = _events(sections[f"{name} counts"], [greatest[field] for field in layout], size)
        components.append(component(name, smoothing, events, size))
    trigrams = _events(sections["trigram counts"], [word, word], len(vocabulary))
    components.append(component("trigram", "deleted-interpolation", trigrams, len(vocabulary)))
    components.append(component("kneser-ney", "kneser-ney", trigrams, len(vocabulary)))
    return Components(*components)


def _weights(section: Section, length: int, limits: Floats) -> Floats:
    section.require_length(length)
    weights = section.numbers(len(limits))
    section.require((weights >= _MIN_NUMBER) & (weights <= limits), "a weight is out of range")
    return weights


def _events(section: Section, greatest: list[int], size: int) -> Events:
    numbers = section.numbers(len(greatest) + 2)
    rows, counts = numbers[:, :-1], numbers[:, -1]
    is_known = (rows == rows.round()) & (rows >= [*[ABSENT] * len(greatest), 0]) & (rows <= [*greatest, size - 1])
    section.require(is_known, "there is no word, label or move with such a number")
    section.require((counts >= _MIN_NUMBER) & (counts <= _MAX_COUNT), "the count is out of range")
    return Events(ints(rows), counts.copy())
