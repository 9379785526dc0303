"""What the assistants' files mean, how they are found, and what is said about their mistakes."""

import json

import pytest

import workbench as wb
from tests.notations.assistants.programs import MODEL, labels, write
from tests.support import needs_modes
from workbench.notations.loading import grammars_to_choose_from
from workbench.project.file_types import kind_of


def sample(text):
    slots = [{"name": "q", "type": "AMAZON.SearchQuery"}, {"name": "n", "type": "AMAZON.NUMBER"}]
    return json.dumps({"languageModel": {"intents": [{"name": "A", "slots": slots, "samples": [text]}]}}, indent=1)


@pytest.mark.parametrize(
    ("name", "text", "good", "bad"),
    [
        ("sentences.ini", "[A]\n\\[the] Owl\n", ["OWL", "the owl"], ["owl."]),
        ("sentences.ini", "[A]\nset (100..120)\n", ["set 101", "set one hundred and one"], ["set 121"]),
        ("sentences.ini", "[A]\ntwenty [one]\n7 up\n", ["21", "seven up"], ["22"]),
        ("sentences.ini", "[A]\na = x\nb = 5%%\n[A]\na = y\n<a> <b>\n", ["y 5%"], ["x 5%"]),
        ("sentences.ini", "[A]\non $rhasspy/days\n", ["on Monday"], ["on time"]),
        ("own.ini", "[A]\nplain words\n", ["plain words"], ["plain"]),
        ("A.intent", "(big owl) (x y|z)\n(go|) on (a|) walk\n", ["on walk", "go on a walk"], ["big owl z"]),
        ("A.intent", "call l'{who}\n{n:int}%\n", ["call l'ami pierre", "50%"], ["call pierre", "a%"]),
        ("A.voc", "# no\nYes|yeah\n(sure) thing\n", ["yes", "yeah", "sure thing"], ["no"]),
        ("A.entity", "(barn|snowy) owl\n", ["barn owl"], ["owl"]),
        ("m.json", sample("take {n} at five p.m."), ["Take ten at 5 p.m.", "take 2500 at five p.m"], ["take it at 5"]),
        ("m.json", sample("find {barn owl|q}'s nest"), ["Find the kite’s nest?"], ["find nest"]),
        ("de-DE.json", sample("nimm {n}"), ["nimm zwölf"], ["nimm twelve"]),
    ],
)
def test_what_matches(tmp_path, name, text, good, bad):
    assert labels(write(tmp_path, {name: text}) / name, *good, *bad) == [["A"]] * len(good) + [[]] * len(bad)


def test_a_model_has_synonyms_and_built_in_intents(tmp_path):
    skill = write(tmp_path, {"skill-package/interactionModels/custom/en-US.json": MODEL})
    found = labels(skill, "feed the night birds", "feed the kites", "stop", "fallback")
    assert found == [["Feed"], [], ["AMAZON.StopIntent"], []]


def test_an_intent_without_samples_is_no_unknown_label(tmp_path):
    grammar = wb.load_grammar(write(tmp_path, {"de-DE.json": MODEL}))
    sentences = [
        wb.Sentence(text, gold="AMAZON.StopIntent", must_fit=True) for text in [("stopp",), ("look", "for", "it")]
    ]
    coverage = wb.check(grammar, wb.Corpus(sentences))
    assert (coverage.warnings, [parse.remark for parse in coverage if "no category" in parse.remark]) == ((), [])


@needs_modes
def test_a_slot_program_is_never_run(tmp_path):
    write(
        tmp_path, {"sentences.ini": "[A]\nplay $songs,2\n", "slot_programs/songs": f"#!/bin/sh\ntouch {tmp_path}/ran"}
    )
    (tmp_path / "slot_programs/songs").chmod(0o755)
    assert labels(tmp_path, "play any song") == [["A"]]
    assert "takes any words" in wb.lint(wb.load_grammar(tmp_path))[0].message
    assert not (tmp_path / "ran").exists()


def test_a_profile_names_its_language_and_each_file_opens_all_of_it(tmp_path):
    files = {"sentences.ini": "[A]\nn = 1..20\n", "intents/b.ini": "[B]\n<A.n>\n", "profile.json": '{"language": "de"}'}
    assert labels(write(tmp_path, files) / "intents/b.ini", "zwölf", "twelve") == [["B"], []]


def test_keywords_are_no_sentences_and_entities_no_limit(tmp_path):
    files = {"intents/a.intent": "feed {bird}", "bird.entity": "owl", "words/b.voc": "hello"}
    folder = write(tmp_path / "locale/en-us", files)
    write(tmp_path, {"setup.cfg": "[metadata]\n"})
    assert labels(tmp_path, "feed owl", "feed a kite", "hello") == [["a"], ["a"], []]
    assert ["1 .voc file" in each.message for each in wb.lint(wb.load_grammar(folder))] == [True]


@pytest.mark.parametrize(
    ("pattern", "text"),
    [("profiles/{}/sentences.ini", "[A]\na"), ("a_skill/locale/{}/a.intent", "a"), ("models/{}.json", MODEL)],
)
def test_of_several_languages_one_must_be_chosen(tmp_path, pattern, text):
    write(tmp_path, {pattern.format(code): text for code in ("de-DE", "en-US")})
    with pytest.raises(wb.InputError, match=r"which language\?.*de-DE, en-US"):
        wb.load_grammar(tmp_path)
    choices = grammars_to_choose_from(str(tmp_path))
    assert [kind_of(each) for each in (str(tmp_path), *choices)] == ["grammar"] * 3
    assert "en-US" in wb.load_grammar(choices[1]).source


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("timer.ini", "; mine\n[Timer]\nset [a] timer\n", "grammar"),
        ("a.intent", "(S (NP a) (VP b))\n", "grammar"),
        ("a.talon", "go home: browser.go_home()\n", "grammar"),
        ("my.ini", "[mysqld]\nskip-networking\nport = (1|2)\n", "corpus"),
        ("said.txt", "[Monday]\nfeed the [noise] owls\n", "corpus"),
        ("said.txt", "[Kitchen]\nturn on the (light|lamp)\nhello\n", "corpus"),
        ("said.txt", "start: open a/b/c\n", "corpus"),
        ("said.voc", "hello there\n", "corpus"),
        ("locale/en-us/hello.voc", "hello there\n", "grammar"),
        ("log.jsonl", '{"text": "hi", "origin": ["app"]}\n', "corpus"),
        ("log.json", '{"text": "hi", "origin": ["app"]}\n{"text": "#origin#", "origin": ["app"]}\n', "corpus"),
        ("log.json", '{"text": "so #love# it", "love": 1, "origin": ["app"]}\n', "corpus"),
        ("a.json", '{"origin": ["feed the #bird#"], "bird": ["owl"]}', "grammar"),
        ("said.json", '{"intents": [{"name": "A", "samples": ["feed the owls"]}]}', "corpus"),
        ("said.json", '{"text": "so #happy# today", "origin": "chat"}', "corpus"),
        ("said.jsonl", '{"text": "the \\"languageModel\\": {", "intents": []}', "corpus"),
    ],
)
def test_what_a_dropped_file_is_taken_for(tmp_path, name, text, kind):
    assert kind_of(str(write(tmp_path, {name: text}) / name)) == kind


def test_a_corpus_may_look_like_an_assistants_files(tmp_path):
    write(tmp_path, {"said.txt": "[Kitchen]\nturn on the (light|lamp)\n", "train.voc": "hello\n"})
    assert (kind_of(str(tmp_path)), len(wb.load_corpus(tmp_path))) == ("corpus", 3)


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("sentences.ini", "[A]\nx\nfeed (the owls\n", "3: error: this ( is never closed"),
        ("sentences.ini", "[A]\na = x |\n  (y\n", "3: error: this ( is never closed"),
        ("sentences.ini", "hello\n[A]\nx\n", "1: error: this line belongs to no intent"),
        ("sentences.ini", "[A]\nx\n  y\n", "3: error: only a rule can go on"),
        ("sentences.ini", "[A]\n{tag} x\n", "2: error: the tag {tag} must follow"),
        ("sentences.ini", "[A]\n(a):b{tag}\n", "2: error: Rhasspy needs a space"),
        ("sentences.ini", "[A]\na = x ; why\n", "2: error: Rhasspy cannot read a rule with ;"),
        ("sentences.ini", "[A]\nx\n[the] owl\n", "3: warning: Rhasspy takes this line for the head"),
        ("sentences.ini", "[A]\nx\n(a:(b c) | d)\n", "3: warning: Rhasspy misreads a:(b c)"),
        ("sentences.ini", "[A]\nx\nthe\towl\n", "3: warning: Rhasspy parts words only at a space"),
        ("sentences.ini", "[A]\n0..10,5\n", "2: warning: Rhasspy ignores the step"),
        ("sentences.ini", "[A]\n0..10{n}\n", "2: warning: Rhasspy drops the tag of 0..10{n}"),
        ("sentences.ini", "[A]\nfeed $birds\n", "2: warning: $birds is undefined"),
        ("a.intent", "x\nfeed (a|b\n", "2: warning: this ( is never closed with ), so the template is left out"),
        ("a.intent", "x\nfeed (the) owl\n", "2: warning: without a | in them"),
        ("a.intent", "x\nfeed (the|) owl\n", "2: warning: 1 line can leave two spaces"),
        ("a.intent", "x\ntime  now\n", "2: warning: this line has two spaces in a row"),
        ("a.intent", "x\n{a} or {a}\n", "2: warning: this line has one slot twice"),
        ("m.json", sample("x")[:-1], "error: this is not valid JSON"),
        ("m.json", sample(5), "17: error: expected a text in quotes"),
        ("m.json", sample("take 5"), "17: warning: Alexa refuses “take 5”: numbers must be spelt out"),
        ("m.json", sample("{q} {n}"), "needs words beside it, and no other slot"),
        ("m.json", sample("find {q}"), "any words stand for a value of AMAZON.SearchQuery"),
        ("m.json", sample("x"), "1: warning: Alexa generalises beyond its samples"),
        ("a.talon", "go home: browser.go_home()\n", "1: error: this is a file of Talon's commands"),
        ("a.txt", "app: vim\n-\nsave it: key(ctrl-s)\nquit [now]:\n    insert(':q')\n", "Talon"),
        ("a.xml", '<GRAMMAR LANGID="409">\n<RULE NAME="a" TOPLEVEL="ACTIVE"><P>hi</P></RULE></GRAMMAR>', "SAPI"),
        ("a.xml", '<grammar>\n<rule name="a" toplevel="active"><p>hi</p></rule></grammar>', "SAPI"),
        ("a.json", '{\n"bird": ["owl"],\n"origin": ["feed the #bird.s#"]\n}', "3: error: this is a Tracery"),
        ("a.gbnf", 'root ::= "[" item\nitem ::= [abc]+\n', "2: error: this is GBNF"),
        ("a.txt", 'root ::= "a" n\nn ::= [0-9]+\n', "2: error: this is GBNF"),
        ("a.lark", 'start: "feed" NAME\nNAME: /[a-z]+/\n', "2: error: this is a Lark"),
        ("a.g4", "grammar A;\ns : 'feed' NAME ;\nNAME : [a-z]+ ;\n", "3: error: this is an ANTLR"),
        ("a.g4", 'grammar A;\nrow : TEXT ;\nTEXT : ~[,\\n"]+ ;\n', "3: error: this is an ANTLR"),
        ("a.g4", "grammar A;\n/* Two\nlines */\ns : Q ;\nQ : '<' .*? '>' ;\n", "5: error: this is an ANTLR"),
        ("a.lark", 's: "feed" bird\n | bird -> bare\nbird: "owl"\n', "2: error: this is a Lark grammar with aliases"),
        ("a.cfg", "[Grammar]\nS -> NP VP\nNP -> (the | a) N\n", "1: error: expected '->' after [Grammar]"),
        ("a.ini", "[Grammar]\nS -> NP VP\nNP -> (the | a) N\n", "1: error: expected '->' after [Grammar]"),
    ],
)
def test_what_is_said(tmp_path, name, text, said):
    try:
        problems = wb.lint(wb.load_grammar(write(tmp_path, {name: text}) / name))
    except wb.InputError as error:
        problems = error.problems
    assert said in "\n".join(map(str, problems))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.gbnf", 'root ::= "[" bird\nbird ::= "owl"\n'),
        ("a.g4", "grammar A;\ns : '[' B ;\nB : 'owl' /* a bird. */ ;\nWS : [ \\t]+ -> skip ;\n"),
    ],
)
def test_without_classes_of_characters_such_a_grammar_is_read(tmp_path, name, text):
    assert wb.Parser(wb.load_grammar(write(tmp_path, {name: text}) / name)).parse("[ owl").parsed
