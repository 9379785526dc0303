"""Telling Assist's logs and pages from other text, by their beginning alone."""

import re

from workbench.corpus.readers.assist.logs import HEAD
from workbench.corpus.readers.assist.pages import CARD, RESULT
from workbench.files.regexes import regex
from workbench.files.text import TextFile, clean

SAMPLE = 200_000  # characters that are looked at; ESPHome's log may begin with all of a compiler's output

# Each is two keys together, since a table may well have a column of one such name. A run in comments does not count.
_RUN = regex(
    r"""(?:type\W+(?:run|wake_word|stt|intent|tts)-(?:start|end)[^\w#]+data
       | stage\W+(?:ready|wake_word|stt|intent|tts|done|error)[^\w#]+(?:run\W+pipeline|end_stage)
       | stt_output["']?:(?:\s*\{\s*["']|[^\S\n]*\n[\s>]*)text
       | engine["']?:.{1,100}?\s*language["']?:.{1,20}?\s*intent_input
       | intent_input:.{0,200}\n[\s>]*conversation_id
    )["']?:""",
    re.VERBOSE,
)
_RUN_SIGNS = ("-start", "-end", "end_stage", "pipeline", "stt_output", "intent_input")
_LOG_SIGNS = (") [", "][", ":wyoming", ":faster_whisper", ":speech_to_phrase", ":Got transcription", "s6-rc:")
_ERROR_DETAILS = regex(r"^Logger: (?:homeassistant|custom_components)\S*\s+Source: ", re.MULTILINE)
# A log's other lines are indented or have a colon, as a traceback's do.
_SENTENCE = regex(r"""^(?:(?:[0-9]+|True|False) ?: )?[*"“¿¡]?[^\W\d][^:\n]*$|^[0-9]+[,;\t].*""", re.MULTILINE)
_SENTENCES_PER_LOG_LINE = 3  # as remarks around a paste


def looks_like_assist(text: str) -> bool:
    """Whether a text is a log, a run or the sentence parser's results, with speech or without."""
    sample = _sample(text)
    if count_run_keys(sample) or _has_results(sample) or ("Logger: " in sample and _ERROR_DETAILS.search(sample)):
        return True
    lines = _count_log_lines(sample)
    return lines > 0 and len(_SENTENCE.findall(sample)) <= _SENTENCES_PER_LOG_LINE * lines


def begins_like_assist(data: bytes) -> bool:
    """Like `looks_like_assist`, for a file that is not yet decoded. Cleaning drops the zeros of UTF-16."""
    return looks_like_assist(data[:SAMPLE].decode(errors="ignore"))


def is_mostly_sentences(text: str) -> bool:
    """Whether what looks like Assist's could also be a corpus into which some of it has strayed."""
    sample = _sample(text)
    own = count_run_keys(sample) + _count_log_lines(sample)
    return len(_SENTENCE.findall(sample)) > own and not _has_results(sample)


def count_run_keys(text: str) -> int:
    """Count the pairs of keys that only a run has, at the beginning of a text."""
    sample = text[:SAMPLE]
    return len(_RUN.findall(sample)) if any(sign in sample for sign in _RUN_SIGNS) else 0


def _sample(text: str) -> str:
    sample = clean(text[:SAMPLE])
    return TextFile.of(sample, "").text if "\r" in sample or "\u2029" in sample else sample


def _count_log_lines(sample: str) -> int:
    return len(HEAD.findall(sample)) if any(sign in sample for sign in _LOG_SIGNS) else 0


def _has_results(sample: str) -> bool:
    return bool(RESULT.search(sample) or (("✅" in sample or "❌" in sample) and CARD.search(sample)))
