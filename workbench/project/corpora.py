"""A project's corpora as one, with its marks on their sentences."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from workbench.corpus.stream import CorpusStream
from workbench.evaluation.suite import Section
from workbench.files.names import short_names
from workbench.grammar.brackets import tree_of
from workbench.grammar.sentences import Corpus, Sentence
from workbench.project.review import Annotations, sentence_key


def joined(parts: Sequence[Corpus]) -> Corpus:
    if len(parts) == 1:
        return parts[0]
    sentences = tuple(sentence for part in parts for sentence in part)
    warnings = tuple(warning for part in parts for warning in part.warnings)
    return Corpus(sentences, parts[0].source, warnings) if parts else Corpus(())


def annotated(corpus: Corpus, annotations: Annotations) -> Corpus:
    """Put marks, labels and trees on a corpus's sentences, and append the added sentences that it lacks."""
    return replace(corpus, sentences=tuple(_annotated(corpus, annotations))) if annotations else corpus


def _annotated(sentences: Iterable[Sentence], annotations: Annotations) -> Iterator[Sentence]:
    if not annotations:
        yield from sentences
        return
    lacking = dict(annotations.added)
    for sentence in sentences:
        lacking.pop(key := sentence_key(sentence.tokens), None)
        yield _with(sentence, annotations, key)
    for place, (key, tokens) in enumerate(lacking.items()):
        yield _with(Sentence(tokens, place=place), annotations, key)


def _with(sentence: Sentence, annotations: Annotations, key: str) -> Sentence:
    if label := annotations.labels.get(key):
        sentence = replace(
            sentence, gold=label, must_fit=True, slots=sentence.slots if label == sentence.label else None
        )
        if slots := annotations.slots.get(key):
            sentence = replace(sentence, slots=slots, has_all_slots=False)
    elif (brackets := annotations.trees.get(key)) and brackets[0].end == len(sentence.tokens):
        sentence = replace(sentence, gold=tree_of(brackets, sentence.tokens), must_fit=True)
    own = (
        annotations.brackets.get(key) if sentence.expected is not False and annotations.marks.get(key) != "bad" else ()
    )
    if own and max(each.end for each in own) <= len(sentence.tokens):
        sentence = sentence.bracketed(own)
    if mark := annotations.marks.get(key):
        sentence = replace(sentence, expected=False) if mark == "bad" else replace(sentence, ignored=True)
    return sentence


def is_added(sentence: Sentence) -> bool:
    """Whether a sentence of a project is in none of its corpus files."""
    return not sentence.line


@dataclass(frozen=True)
class AnnotatedStream:
    """The sentences of `annotated`, left on disk as far as the parts are streams."""

    parts: Sequence[Corpus | CorpusStream]
    annotations: Annotations

    @property
    def source(self) -> str:
        return self.parts[0].source

    def __iter__(self) -> Iterator[Sentence]:
        return _annotated(chain.from_iterable(self.parts), self.annotations)


def file_names(corpus: Corpus) -> dict[str, str]:
    """Return a short, distinct name for each sentence's source. It is empty if the corpus is one file."""
    sources = {sentence.source for sentence in corpus if not is_added(sentence)}
    return {} if sources <= {corpus.source} else short_names(sources)


def place_text(sentence: Sentence, names: Mapping[str, str]) -> str:
    """Return a sentence's line, after its file's name if `file_names` gave any."""
    if is_added(sentence):
        return "added"
    return f"{names[sentence.source]}:{sentence.line}" if names else str(sentence.line)


def section_title(section: Section, names: Mapping[str, str]) -> str:
    """Return a section's heading, after its file's name if `file_names` gave any."""
    if is_added(section.parses[0].sentence):
        return "(added sentences)"
    return ": ".join(filter(None, [names.get(section.source), section.heading])) or "(no heading)"
