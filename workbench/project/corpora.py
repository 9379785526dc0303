"""A project's corpora as one, with its marks on their sentences."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

from workbench.formats.corpus_stream import CorpusStream
from workbench.grammar.corpus import Corpus, Sentence
from workbench.project.history import Mark, sentence_key


def joined(parts: Sequence[Corpus]) -> Corpus:
    if len(parts) == 1:
        return parts[0]
    sentences = tuple(sentence for part in parts for sentence in part)
    warnings = tuple(warning for part in parts for warning in part.warnings)
    return Corpus(sentences, parts[0].source, warnings) if parts else Corpus(())


def with_marks(corpus: Corpus, marks: Mapping[str, Mark]) -> Corpus:
    return replace(corpus, sentences=tuple(_marked(corpus, marks))) if marks else corpus


def _marked(sentences: Iterable[Sentence], marks: Mapping[str, Mark]) -> Iterator[Sentence]:
    for sentence in sentences:
        mark = marks.get(sentence_key(sentence.tokens)) if marks else None
        if mark == "bad":
            yield replace(sentence, expected=False)
        else:
            yield replace(sentence, ignored=True) if mark else sentence


@dataclass(frozen=True)
class MarkedStream:
    """The same without holding the sentences, as far as the parts are streams."""

    parts: Sequence[Corpus | CorpusStream]
    marks: Mapping[str, Mark]

    @property
    def source(self) -> str:
        return self.parts[0].source

    def __iter__(self) -> Iterator[Sentence]:
        for part in self.parts:
            yield from _marked(part, self.marks)


def file_names(corpus: Corpus) -> dict[str, str]:
    """For each sentence's source, a short name that tells it from the others. Empty if the corpus is one file."""
    sources = {sentence.source for sentence in corpus}
    if sources <= {corpus.source}:
        return {}
    parts = {source: Path(source).absolute().parts for source in sources}
    levels = zip(*(each[:-1] for each in parts.values()), strict=False)
    shared = sum(1 for _ in takewhile(lambda names: len(set(names)) == 1, levels))
    return {source: Path(*each[shared:]).as_posix() for source, each in parts.items()}


def place_text(sentence: Sentence, names: Mapping[str, str]) -> str:
    """Its line, after its file's name if `file_names` gave any."""
    return f"{names[sentence.source]}:{sentence.line}" if names else str(sentence.line)
