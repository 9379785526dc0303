"""Assist's logs and debug pages give each utterance once, on its line."""

import json

import pytest
import yaml

import workbench as wb
from tests.corpus.reading import KITCHEN, placed, said
from workbench.corpus.loading import pasted_sentences
from workbench.corpus.options import CorpusOptions
from workbench.corpus.readers.assist.recognition import looks_like_assist
from workbench.corpus.stream import stream_corpus
from workbench.corpus.tokens import Tokenizer
from workbench.project.file_types import kind_of


def logged(logger, message, time="07:15:02"):
    return f"2026-03-01 {time}.114 DEBUG (MainThread) [homeassistant.components.{logger}] {message}\n"


def heard(text, time="07:15:02", state="SUCCESS"):
    result = f"SpeechResult(text={text!r}, result=<SpeechResultState.{state}: '{state.lower()}'>)"
    return logged("assist_pipeline.pipeline", f"speech-to-text result {result}", time)


def processed(text, time="07:15:02"):
    return logged("conversation.agent_manager", f"Processing in en-GB: {text}", time)


def unmatched(text):
    return logged("conversation.default_agent", f"No intent was matched for '{text}'")


def sent(message):
    data = json.dumps(message, separators=(",", ":"), ensure_ascii=False).encode()
    return logged("websocket_api.http.connection", f"[1402] Ann from 10.0.0.2: Sending {data!r}")


def run(text, typed=False):
    """Make a run as the debug page holds it: events, and then a summary of each stage."""
    start = {"pipeline": "01abc", "language": "en", "tts_output": {"token": "secret.mp3"}}
    stt = {"stt_output": {"text": text}}
    intent = {"engine": "conversation.home_assistant", "language": "en", "intent_input": text, "conversation_id": "7"}
    answer = {"intent_output": {"response": {"speech": {"plain": {"speech": "Sorry, no"}}}}}
    data = {"run-start": start, "stt-end": stt, "intent-start": intent, "intent-end": answer, "run-end": None}
    events = [{"type": name, "data": value} for name, value in data.items() if not (typed and name == "stt-end")]
    options = {"init_options": {"start_stage": "intent", "end_stage": "intent", "input": {"text": text}}}
    summary = ({} if typed else {"stt": stt}) | {"intent": intent | answer}
    return json.loads(
        json.dumps((options if typed else {}) | {"stage": "done", "run": start, "events": events} | summary)
    )


def raw(text, typed=False):
    return yaml.safe_dump(run(text, typed), sort_keys=False, allow_unicode=True)


def read(text, **choices):
    return wb.loads_corpus(text, tokenized=True, **choices)


def texts(text):
    return [str(sentence) for sentence in read(text)]


NOISE = logged("mqtt", "Processing in en: a payload") + 'Traceback (most recent call last):\n  File "a.py", line 1\n'
SAID = 'Café\'s "tea": on'
EVENTS = run(SAID)["events"]
LINES = {
    "heard": heard(f" {SAID}"),
    "processed": processed(SAID),
    "unmatched": unmatched(SAID),
    "action": logged("conversation", f"Processing: <{SAID}>"),
    "chat": logged("conversation.chat_log", f"Adding user content: UserContent(role='user', content={SAID!r})"),
    "trigger": logged("conversation.default_agent", f"'{SAID}' matched 2 trigger(s): [0, 3]"),
    "gazetteer": logged("conversation.default_agent", f"Gazetteer rejected '{SAID}': no_action (none found)"),
    "socket": sent({"id": 4, "type": "event", "event": EVENTS[1]}),
    "event": logged("satellite", f"PipelineEvent(type=<Type.INTENT_START: 'intent-start'>, data={EVENTS[2]['data']})"),
    "whisper": f"INFO:wyoming_faster_whisper.dispatch_handler: {SAID}\n",
    "phrase": f"DEBUG:speech_to_phrase.event_handler:Got transcription in 0.21 second(s): {SAID}\n",
    "esphome": f'[07:15:02][D][voice_assistant:641]: Speech recognised as: "{SAID}"\n',
}


@pytest.mark.parametrize("kind", LINES)
def test_each_kind_of_log_line_counts_each_time(kind):
    assert placed(read(LINES[kind] + NOISE + LINES[kind])) == [(1, SAID), (5, SAID)]
    assert texts(LINES[kind]) == [SAID]


def test_the_lines_of_one_run_count_once():
    kinds = ["whisper", "heard", "event", "chat", "processed", "socket", "gazetteer", "unmatched", "esphome"]
    assert placed(read("".join(LINES[kind] for kind in kinds) * 2)) == [(1, SAID), (10, SAID)]


@pytest.mark.parametrize(
    ("log", "lines"),
    [
        (processed("tea") + unmatched("tea") + heard("tea") + processed("tea"), [1, 3]),
        (processed("tea") + heard("tea"), [1, 2]),
        (heard("tea") + processed("tea", "07:20:00"), [1, 2]),
        (heard("tea") + heard("pot") + heard("tea") + processed("pot") + processed("tea") * 2, [1, 2, 3]),
        (heard("tea\npot") + processed("tea\npot"), [1]),
        (heard("tea cools") + processed("tea cools")[:-4], [1]),
        (heard("tea") + sent({"type": "result", "result": {"events": EVENTS}}), [1]),
        (heard("tea") + heard(None) + heard("") + heard("no route", state="ERROR"), [1]),
        (heard("tea") + raw("tea"), [1]),
    ],
)
def test_runs_in_a_log_are_told_apart(log, lines):
    corpus = read(log)
    assert ([sentence.line for sentence in corpus], said(corpus)) == (lines, "")


@pytest.mark.parametrize(
    "form", ["\x1b[36m{}\x1b[0m", "[36m{}[0m", "homeassistant  | {}", "Mar 01 07:15:02 pi hass[51]: {}", "> {}  \r"]
)
def test_what_a_container_puts_around_lines(form):
    log = "".join(form.format(line.rstrip()) + "\n" for line in (processed("tea"), unmatched("tea"), unmatched("pot")))
    assert placed(read("s6-rc: info: service legacy-services: starting\n" + log)) == [(2, "tea"), (4, "pot")]


@pytest.mark.parametrize("text", ["yes", " Tea cools. Pot boils!", "22", SAID, "1: *tea", "# a", "the pot boils " * 12])
@pytest.mark.parametrize("typed", [False, True])
def test_a_run_is_one_sentence(text, typed):
    assert texts(raw(text, typed)) == [text.strip()]


def test_a_folded_text_begins_on_its_next_line():
    assert placed(read("stt_output:\n  text: >2-\n     The pot\n    boils\ndone: true\n")) == [(3, "The pot boils")]


@pytest.mark.parametrize("form", ["{}", "It fails again:\n```yaml\n{}```\n", "---\n{}"])
def test_pasted_runs_count_each(form):
    runs = raw("tea"), raw("tea", typed=True), raw("tea"), raw("pot")
    corpus = read(text := "".join(map(form.format, runs)))
    assert list(map(str, corpus)) == ["tea", "tea", "tea", "pot"]
    assert [text.split("\n")[sentence.line - 1].split() for sentence in corpus] == [["text:", str(s)] for s in corpus]


@pytest.mark.parametrize("margin", ["> {}", "    {}"])
def test_a_run_in_a_quotation(margin):
    assert texts("\n".join(map(margin.format, raw("tea " * 30).split("\n")))) == [" ".join(["tea"] * 30)]


def test_the_raw_of_a_single_stage_counts_each_time():
    assert texts("stt_output:\n  text: tea\n" * 2) == ["tea", "tea"]


def test_runs_may_be_cut_at_any_line():
    lines = raw("tea").splitlines(keepends=True)
    first = next(number for number, line in enumerate(lines) if "tea" in line)
    for cut in range(len(lines)):
        assert texts("".join(lines[:cut]) + raw("tea")) == ["tea"] * (1 + (cut > first))
        assert texts("".join(lines[cut:]) + raw("tea")) == ["tea"] * (1 + ("tea" in "".join(lines[cut:])))


def test_a_sentence_that_is_cut_off_is_not_read():
    whole, quoted = raw("tea cools"), raw(" pot boils")
    assert texts(whole[: whole.rindex("ols")]) == ["tea cools"]
    corpus = read(whole + (stump := quoted[: quoted.index("ils")]))
    assert (len(corpus), "left out 1 sentence" in said(corpus)) == (1, True)
    with pytest.raises(wb.InputError, match=r"corpus:17: error: the sentence here is cut off"):
        read(stump)


@pytest.mark.parametrize("style", [{"indent": 2}, {"separators": (",", ":")}, {"sort_keys": True}])
def test_runs_and_events_as_json(style):
    assert texts(json.dumps([run(SAID), run(SAID, typed=True), run("tea")], **style)) == [SAID, SAID, "tea"]
    assert placed(read("\n".join(json.dumps(event) for event in EVENTS * 2))) == [(2, SAID), (7, SAID)]


def test_the_sentence_parsers_download_and_page():
    match = {"intent": {"name": "Boil"}, "details": {"name": {"text": "pot"}}, "sentence_template": "boil {name}"}
    results = [{"sentence": "boil pot", "language": "en", "result": result} for result in (None, match)]
    corpus = read(download := json.dumps({"results": results}, indent=2))
    assert (placed(corpus), corpus.sentences[1].gold) == ([(4, "boil pot"), (9, "boil pot")], None)
    assert list(map(str, read(download, column="language"))) == ["en", "en"]
    page = "Sentences parser\nboil pot\n\n✅\n\nLanguage: English (en)\n1\nintent:\ntea\n❌\nSprache: Deutsch (de-CH)\n"
    assert (placed(read(page)), said(read(page))) == ([(2, "boil pot"), (9, "tea")], "")


@pytest.mark.parametrize(
    "text",
    [
        NOISE,
        raw("tea").partition("- type: stt-end")[0],
        "init_options:\n  start_stage: tts\n  end_stage: tts\n  input:\n    text: Sorry, no\n",
        '[07:15:02][D][voice_assistant:700]: Response: "Sorry, no"\n',
        "Logger: homeassistant.core\nSource: core.py:12\n\nSomething is slow\n",
    ],
)
def test_without_speech_the_advice_is_to_log_it(text):
    with pytest.raises(wb.InputError, match=r"holds no speech.*components\.conversation: debug"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "Processing in en: tea\nNo intent was matched for 'tea'\n",
        "tea cools\n" * 4 + processed("pot"),
        "1 : tea cools\n" * 4 + processed("pot"),
        f"id,text\n1,{processed('pot')}",
        json.dumps({"text": processed("pot")}),
        '{"language": "en", "intent_input": "tea", "stt_output": "tea", "text": "tea", "type": "run-start"}',
        "stt_output,text\ntea,tea\n",
        "tea cools\n✅\npot boils\n❌\n",
        f"# {processed('pot')}language: en\nintents:\n",
        "".join(f"# {line}\n" for line in raw("tea", typed=True).split("\n")),
    ],
)
def test_other_texts_are_not_taken_for_it(text):
    assert not looks_like_assist(text)
    assert pasted_sentences(text) == text.splitlines()


def test_a_doubt_is_a_warning_and_the_format_can_be_forced():
    assert "give --format text" in said(read("tea cools\n" * 2 + processed("pot")))
    assert placed(read("tea cools\n" * 4 + processed("pot"), format="assist")) == [(5, "pot")]
    assert len(read(processed("pot") + NOISE, format="text")) == 4


@pytest.mark.parametrize("name", ["a.log", "a.log.1", "a.txt", "a.yaml", "a.json", "a.csv"])
@pytest.mark.parametrize(("text", "encoding"), [(raw, "utf-16"), (heard, "utf-8")])
def test_any_name_will_do(tmp_path, name, text, encoding):
    (tmp_path / name).write_text(text(" Tea cools. The pot boils."), encoding, newline="\r\n")
    assert kind_of(str(tmp_path / name)) == "corpus"
    for path in tmp_path, tmp_path / name:
        (sentence,) = wb.load_corpus(path, KITCHEN)
        assert (sentence.tokens[0], sentence.tokens[-1]) == ("tea", "boils")


def test_a_run_is_not_opened_as_templates(tmp_path):
    (tmp_path / "run.yaml").write_text(raw("tea"))
    with pytest.raises(wb.InputError, match="Is it the corpus"):
        wb.Project(tmp_path / "run.yaml")


def test_a_folder_skips_other_logs_and_silent_ones(tmp_path):
    (tmp_path / "build.log").write_text("all is well\n")
    (tmp_path / "home-assistant.log.1").write_text(NOISE)
    with pytest.raises(wb.InputError, match="holds no speech"):
        wb.load_corpus(tmp_path)
    (tmp_path / "home-assistant.log").write_text(processed("tea"))
    corpus = wb.load_corpus(tmp_path)
    assert (placed(corpus), "skipped 2 files" in said(corpus)) == ([(1, "tea")], True)


def test_a_long_log_is_not_streamed_as_text(tmp_path):
    (path := tmp_path / "a.log").write_text(NOISE * 2000 + processed("tea"))
    assert stream_corpus(path, Tokenizer(KITCHEN), CorpusOptions()) is None
    assert placed(wb.load_corpus(path)) == [(6001, "tea")]


def test_a_project_keeps_the_format(tmp_path):
    (tmp_path / "g.cfg").write_text("S -> 'pot'")
    (tmp_path / "a.txt").write_text("tea cools\n" * 4 + processed("pot"))
    project = wb.Project(tmp_path / "g.cfg", tmp_path / "a.txt", options=CorpusOptions(format="assist"))
    project.save_project(tmp_path / "p.workbench")
    (corpus,) = wb.Project.open(tmp_path / "p.workbench").workspace.corpora
    assert placed(wb.load_corpus(tmp_path / "a.txt", options=corpus.entry.options)) == [(5, "pot")]
