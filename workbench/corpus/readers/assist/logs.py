"""Speech in the logs of Home Assistant, of its speech-to-text add-ons, and of ESPHome's satellites."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from workbench.corpus.readers.assist.mentions import Mention, lines_with
from workbench.corpus.readers.assist.values import quoted_at
from workbench.files.regexes import regex

# What stands before a message. Docker or the journal may put more in front, but a table's cell or a comment is no log.
HEAD = regex(
    r"""^[^\n"',;\t#]{0,120}?(?:\[[0-9;]+m)?(?:
        (?:(?P<time>\d{4}-\d\d-\d\d\ \d\d:\d\d:\d\d)[.,\d]*\s)?
        (?:DEBUG|INFO|WARNING|ERROR|CRITICAL)\s+\([^\n\[]{1,80}\)\ \[(?P<logger>[\w.]+)\]\ ?
      | (?:DEBUG|INFO|WARNING|ERROR):(?:wyoming|faster_whisper|speech_to_phrase|root(?=:Got\ transcription))[\w.]*:
      | \[[EWICDV]V?\]\[[\w.]+:\d+\]
      | s6-rc:\ info:
    )""",
    re.MULTILINE | re.VERBOSE,
)
# The end of a colour, whose escape character was lost or spelled out in copying.
_RESET = regex(r"(?:\\033|\\e|\^\[|[␛\ufffd])?\[0m$")
_EVENT_TEXT = regex(r"""(["'])(?:(?P<heard>stt_output)\1: ?\{\1text|intent_input)\1: ?(?=["'])""")
_SOCKET = "homeassistant.components.websocket_api"


class _Form(NamedTuple):
    """A message with speech: in the group `text` as it is, or else after the pattern, as Python quotes it."""

    sign: str
    pattern: re.Pattern[str]
    step: int | None = None


def _core(component: str, sign: str, message: str, step: int | None) -> _Form:
    return _Form(sign, re.compile(rf"\[homeassistant\.components\.{component}[\w.]*\] {message}"), step)


_FORMS = (
    _core("assist_pipeline", "SpeechResult(", r"speech-to-text result SpeechResult\(text=(?!None|.*State\.ERROR)", 1),
    _core("conversation", "Processing: <", "Processing: <(?P<text>.*)>$", 1),
    _core("conversation", "Processing in ", r"Processing in [\w*-]+: (?P<text>.*)", 2),
    # A pipeline logs this before the last one, and an action after it.
    _core("conversation", "Adding user content", r"Adding user content: UserContent\(role='user', content=", None),
    _core("conversation", " trigger(s): ", r"'(?P<text>.*)' matched \d+ trigger\(s\): ", 3),
    _core("conversation", "Gazetteer ", "Gazetteer (?:rejected|matched) '(?P<text>.*?)'(?:: | as )", 3),
    _core("conversation", "No intent was matched", "No intent was matched for '(?P<text>.*)'$", 4),
    _Form("INFO:wyoming_faster", regex(r"INFO:wyoming_faster_whisper\.(?:dispatch_)?handler:(?P<text>.*)")),
    _Form("Got transcription", regex(r"DEBUG:[\w.]+:Got transcription in \S+ second\(s\): (?P<text>.*)")),
    _Form("Speech recognised", regex(r'\[voice_assistant:\d+\]\S* Speech recognised as: "(?P<text>.*)"$')),
)


def mentions_in_log(text: str) -> Iterator[Mention]:
    """Yield each showing of speech in the lines of a log."""
    for start, end in lines_with(text, [*(form.sign for form in _FORMS), "stt_output", "intent_input"]):
        if head := HEAD.match(line := text[start:end].rstrip()):
            line = _RESET.sub("", line).rstrip() if line.endswith("[0m") else line
            for said, place, step in _in_message(line) or _in_events(line[head.end() :], head["logger"] or ""):
                yield Mention(start, said, place, step, _time(head["time"]))


_Found = list[tuple[str | None, str, int | None]]


def _in_message(line: str) -> _Found:
    for form in _FORMS:
        if form.sign in line and (found := form.pattern.search(line)):
            return [(found["text"] if found.lastgroup else quoted_at(line, found.end()), form.sign, form.step)]
    return []


def _in_events(message: str, logger: str) -> _Found:
    """Find the speech in a pipeline's events, which the websocket logs as JSON, and other integrations as Python."""
    if is_json := logger.startswith(_SOCKET):
        sent = message.partition(": Sending ")[2]
        message = quoted_at(sent, 0) or "" if sent.startswith("b") else sent
    # A list of events is an old run, which is sent again whenever the debug page shows it.
    if '"events":' in message or not ("stt-end" in message or "intent-start" in message):
        return []
    return [
        (quoted_at(message, key.end(), is_json or key[1] == '"'), f"{logger} {key['heard']}", None)
        for key in _EVENT_TEXT.finditer(message)
    ]


def _time(stamp: str | None) -> datetime | None:
    try:
        return datetime.fromisoformat(stamp) if stamp else None
    except ValueError:
        return None
