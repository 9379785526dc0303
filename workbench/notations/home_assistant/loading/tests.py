"""Files of test sentences."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from workbench.files.text import TextFile, clean
from workbench.grammar.sentences import Sentence
from workbench.notations.home_assistant.loading.layout import folder_name, is_known_failures
from workbench.notations.home_assistant.syntax.documents import Entries, Scalar, read_document


def read_tests(file: TextFile) -> list[Sentence]:
    """Raises InputError."""
    return list(tests_in(read_document(file.text, file.source)))


@lru_cache(maxsize=2000)  # a file that has not changed keeps its document
def tests_in(document: Entries) -> tuple[Sentence, ...]:
    sentences = [_sentence(scalar, is_known_failure=True) for scalar in document.each("sentences", Scalar)]
    for group in document.each("tests", Entries):
        known: dict[str, Any] = {"is_known_failure": is_known_failures(document.place.source)}
        if "intent" in group.values or not known["is_known_failure"]:
            intent, slots = intent_of(group)
            known |= {"gold": intent, "must_fit": True, "slots": tuple(slots.items())}
        sentences += [_sentence(scalar, **known) for scalar in group.each("sentences", Scalar)]
    places: dict[int, int] = {}  # a list in brackets has several on a line
    result = []
    for sentence in filter(lambda each: each.tokens, sentences):
        places[sentence.line] = places.get(sentence.line, -1) + 1
        result.append(replace(sentence, place=places[sentence.line]))
    return tuple(result)


def intent_of(group: Entries) -> tuple[str, dict[str, Any]]:
    """Return the intent and slots that a group of tests expects. Without an intent, its file's folder names one."""
    if (intent := group.get("intent", Entries)) is None:
        return folder_name(group.place.source), group.mapping("slots")
    if not (name := intent.text("name")):
        raise intent.mistake("this intent has no name")
    return name, group.mapping("slots") | intent.mapping("slots")


def _sentence(scalar: Scalar, **known: Any) -> Sentence:
    return Sentence(tuple(clean(scalar.text).split()), scalar.place.line, source=scalar.place.source, **known)
