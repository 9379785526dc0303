"""Speech in what Assist's pages copy and download: a pipeline's runs, and the sentence parser's results."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from workbench.corpus.readers.assist.logs import HEAD
from workbench.corpus.readers.assist.mentions import Mention, lines_with
from workbench.corpus.readers.assist.values import quoted_at, yaml_at
from workbench.files.regexes import regex

_EVENTS = ("run-start", "stt-end", "intent-start", "intent-end", "run-end")  # in the order of a run
_KEYS = ("start_stage", "stt_output", "intent_input")
_TOKEN = regex(rf"""\btype["']?:\s*["'“]?(?P<event>{"|".join(_EVENTS)})\b|\b(?P<key>{"|".join(_KEYS)})["']?:""")
_GAP = r"""[\s>,{"']*+"""  # between the keys of YAML, JSON or Python
# From a key to its text. A run that starts at another stage than `intent` is given audio, or a response to speak.
_WAYS = {
    "start_stage": regex(rf"start_stage\W+intent{_GAP}(?:end_stage\W+\w+{_GAP})?input\W+(text)([\"']?): ?"),
    "stt_output": regex(rf"stt_output[\"']?:{_GAP}(text)([\"']?): ?"),
    "intent_input": regex(r"(intent_input)([\"']?): ?"),
}
_YAML_MARGIN = regex(r"[\s>]*")
_WIDEST_MARGIN = 100

# The parser's download, and its page: a sentence, a tick or a cross, and a line such as "Language: English (en)".
RESULT = regex(r'"sentence":\s*(?="(?>[^"\\\n]++|\\.)*+",\s*"language":\s*"[\w-]+",\s*"result":\s*(?:null|\{))')
CARD = regex(r"^(.*\S)[^\S\n]*\n\s*[✅❌]\ufe0f?\s*\n[^\n:：]{1,40}[:：].*\([a-z]{2,3}(?:-\w+)*\)", re.MULTILINE)


@dataclass
class _Run:
    """What has been seen of a run. Its words show twice under each key: in an event, and in the summary at its end."""

    event: int = -1
    words: str = ""
    keys: Counter[str] = field(default_factory=Counter)

    def can_hold(self, key: str, words: str) -> bool:
        has_room = key != "start_stage" and self.keys[key] < (2 if self.event >= 0 else 1)
        return has_room and (not self.words or self.words.startswith(words))  # the paste may end within them


def mentions_in_runs(text: str) -> Iterator[Mention]:
    """Yield one mention for each run that has speech. Runs may lack their beginning or their end."""
    run = _Run()
    for token in _tokens(text):
        if token["event"]:
            event = _EVENTS.index(token["event"])
            run = _Run() if event <= run.event else run
            run.event = event
        elif mention := _value_of(token):
            words = " ".join((mention.text or "").split())
            run = run if run.can_hold(token["key"], words) else _Run()
            run.keys[token["key"]] += 1
            if not run.words:
                run.words = words
                yield mention


def mentions_in_results(text: str) -> Iterator[Mention]:
    """Yield the sentences that were given to the sentence parser."""
    for found in RESULT.finditer(text):
        yield Mention(found.end(), quoted_at(text, found.end(), is_json=True), "parser")
    for start, end in lines_with(text, "✅❌"):
        # A log may be full of these signs, but not on lines of their own.
        if len(text[start:end].strip()) <= 2 and (card := CARD.match(text, _line_before(text, start))):
            yield Mention(card.start(), card[1], "parser")


def _line_before(text: str, position: int) -> int:
    """Return the start of the last line before a position that is not blank."""
    while position and text[position - 1].isspace():
        position -= 1
    return text.rfind("\n", 0, position) + 1


def _tokens(text: str) -> Iterator[re.Match[str]]:
    for start, end in lines_with(text, _EVENTS + _KEYS):
        if not HEAD.match(text[start:end]):
            yield from _TOKEN.finditer(text, start, end)


def _value_of(token: re.Match[str]) -> Mention | None:
    text = token.string
    if not (way := _WAYS[token["key"]].match(text, token.start())):
        return None
    if quote := way[2]:
        is_text = text.startswith(("'", '"'), way.end())
        return Mention(way.end(), quoted_at(text, way.end(), is_json=quote == '"'), "run") if is_text else None
    margin = text[max(way.start(1) - _WIDEST_MARGIN, 0) : way.start(1)].rpartition("\n")[2]
    return Mention(*yaml_at(text, way.end(), len(margin)), "run") if _YAML_MARGIN.fullmatch(margin) else None
