"""Assist's logs and pages as a corpus, with a sentence for each time that something was said."""

from collections.abc import Iterable, Iterator

from workbench.corpus.readers.assist.logs import mentions_in_log
from workbench.corpus.readers.assist.mentions import Mention, first_mentions
from workbench.corpus.readers.assist.pages import mentions_in_results, mentions_in_runs
from workbench.corpus.readers.assist.recognition import count_run_keys
from workbench.corpus.readers.json_lines import without_surrogates
from workbench.corpus.readers.passages import Passage, Reading
from workbench.problems import InputError, Problem, counted

NO_SPEECH = "speech"  # the kind of that problem
_ADVICE = (
    "To log what is said, put `homeassistant.components.conversation: debug` and "
    "`homeassistant.components.assist_pipeline: debug` under `logger:` and its `logs:` in configuration.yaml, "
    "and restart Home Assistant"
)


def read_assist(text: str, source: str) -> Reading:
    """Read what was said in any mixture of logs, runs and results. Raises InputError if nothing was."""
    found = [*mentions_in_log(text), *mentions_in_runs(text), *mentions_in_results(text)]
    mentions = _without_stump(sorted(found, key=lambda mention: mention.position), text)
    reading = Reading(source, list(_passages(first_mentions(mentions), text)), has_sentences=True)
    cut = list(_passages((mention for mention in mentions if mention.text is None), text))
    if not reading.passages:
        raise _no_speech(text, source, cut)
    if cut:
        reading.warn(cut[0].line, f"left out {counted(len(cut), 'sentence')} that the text cuts off or damages", "cut")
    return reading


def _without_stump(mentions: list[Mention], text: str) -> list[Mention]:
    """Drop the last mention if the text ends within its repetition of the one before."""
    if len(mentions) < 2:
        return mentions
    before, last = mentions[-2:]
    whole, stump = (before.text or "").strip(), (last.text or "").strip()
    is_stump = stump and last.place != before.place and whole.startswith(stump) and text.endswith(stump)
    return mentions[:-1] if is_stump and stump != whole else mentions


def _passages(mentions: Iterable[Mention], text: str) -> Iterator[Passage]:
    line, last = 1, 0
    for mention in mentions:
        line, last = line + text.count("\n", last, mention.position), mention.position
        yield Passage(line, " ".join(without_surrogates(mention.text or "").split()))


def _no_speech(text: str, source: str, cut: list[Passage]) -> InputError:
    if cut:
        message = "the sentence here is cut off or damaged, and there is no other. Copy the text again, to its end"
    elif count_run_keys(text):
        message = f"this run of Assist holds no speech: none was recognised, or only a part was copied. {_ADVICE}"
    else:
        message = f"this log holds no speech. {_ADVICE}"
    return InputError([Problem(source, cut[0].line if cut else 1, message, kind=NO_SPEECH)])
