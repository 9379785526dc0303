import itertools
import random

import pytest

import workbench as wb
from tests.notations.home_assistant.homes import EXAMPLE, grammar_of, language, oracle
from tests.support import public_data
from workbench.training.network_trellis import NetworkTrellis

LISTS = {
    "n": {"range": {"from": 0, "to": 100}},
    "t": {"range": {"from": 10, "to": 30, "fractions": "halves"}},
    "any": {"wildcard": True},
    "hue": {"values": ["red", {"in": "(sky|navy) blue", "out": "blue"}]},
    "name": {"values": [{"in": each, "out": each, "context": {"domain": each}} for each in ("light", "fan")]},
}
SHARED = {"lists": LISTS, "expansion_rules": {"it": "<inner>", "inner": "that"}, "skip_words": ["please", "for me"]}

CASES = [
    (language("light[s] (on|off)"), ["lights on", "Light OFF!", "light, on"], ["light s on", "lightss on"]),
    (language("(a|b)(c|d)[ e]"), ["ad", "bc e"], ["a d", "bce"]),
    (language("go (a;b;c)"), ["go c a b"], ["go a b", "go a a b"]),
    (language("x (a|)b"), ["x ab"], ["x b"]),
    (language(r"a \(b\)"), ["a (b)"], ["a b"]),
    (language("to {n}%", **SHARED), ["to 50%", "to 50 %", "to 007%"], ["to 101%", "to 5.5%"]),
    (language("to {n} x", **SHARED), ["to twenty-one x", "to twenty one x", "to 50x"], ["to twenty x one"]),
    (language("to {t}", **SHARED), ["to 20,5", "to 20.5"], ["to 20.3"]),
    (language("to {2..8:n}"), ["to 8", "to two"], ["to 9"]),
    (language("add {any} now", **SHARED), ["add rye flour now"], ["add now"]),
    (language("[dial ][in|to ]{n} x", **SHARED), ["dial in 50 x", "in50 x", "to fifty x"], ["dial in fifty x"]),
    (language("say {any} [x] {any:more}", **SHARED), ["say a x b"], ["say a b"]),
    (language("say {any} {n}", **SHARED), ["say a five", "say a 3 5"], ["say a 3 five"]),
    (language("{any} को लागि", **SHARED), ["पिज्जाको लागि", "पिज्ज को लागि"], ["पिज्जको लागि"]),
    (language("be {hue}", **SHARED), ["be navy blue", "please be red for me"], ["be blue"]),
    (language("do <it>", block={"expansion_rules": {"inner": "this"}}, **SHARED), ["do this"], ["do that"]),
    (language("on {name}", block={"requires_context": {"domain": "fan"}}, **SHARED), ["on fan"], ["on light"]),
    (language("on {name}", block={"excludes_context": {"domain": "fan"}}, **SHARED), ["on light"], ["on fan"]),
    (language("[a] [b] c", block={"required_keywords": ["a"]}), ["a c"], ["b c"]),
    (language("it's on"), ["it’s on", "it's-on"], ["its on"]),
    (language("打开[的]灯", settings={"ignore_whitespace": True}), ["打开灯", "打开 的 灯。"], ["打灯"]),
]


@pytest.mark.parametrize(("text", "good", "bad"), CASES, ids=[case[1][0] for case in CASES])
def test_matching(text, good, bad):
    parser = wb.Parser(grammar_of(text))
    assert [sentence for sentence in good + bad if parser.parse(sentence).parsed] == good


def test_hassil_gives_the_same_verdicts():
    for text, good, bad in CASES:
        assert list(filter(oracle(text), good + bad)) == good


def random_template(chance, depth=2):
    def part():
        if depth and chance.random() < 0.4:
            options = [random_template(chance, depth - 1) for _ in range(chance.randint(1, 2))]
            return chance.choice(["({})", "[{}]"]).format(chance.choice("|||;").join(options))
        return chance.choice(["a", "b", "ab", "c", "<it>", "(b {hue})"])

    return part() + "".join(chance.choice([" ", " ", ""]) + part() for _ in range(chance.randint(0, 2)))


@pytest.mark.parametrize("seed", range(12))
def test_random_templates_match_as_in_hassil(seed):
    chance = random.Random(seed)
    text = language(*(f"x {random_template(chance)}" for _ in range(3)), **SHARED)
    grammar, hassil = grammar_of(text), oracle(text)
    parser, sentences = wb.Parser(grammar), {" ".join(tokens) for tokens in wb.generate(grammar, 30, seed=seed)}
    assert all(map(hassil, sentences))
    for sentence in sorted(sentences):
        at = chance.randrange(1, len(sentence) + 1)
        for near in sentence, sentence[:at] + chance.choice(" ab") + sentence[at:], sentence[:at] + sentence[at + 1 :]:
            assert parser.parse(near).labels == hassil(near), (near, text)


def test_a_parse_has_its_slots_and_no_helper():
    text = language("({hue:color};to {n}%;now)", block={"slots": {"domain": "light"}}, **SHARED)
    parse = wb.Parser(grammar_of(text)).parse("now to 5% sky blue")
    assert parse.slots() == {"domain": "light", "n": 5, "color": "blue"}
    assert {node.label for node in parse.best.subtrees()} == {"Command", "Say", "{n}", "{hue:color}"}


def test_a_sentence_in_the_wrong_block_fails_its_test():
    grammar = wb.load_grammar(EXAMPLE)
    slots = (("area", "Attic"), ("domain", "fan"))
    sentence = wb.Sentence(("turn", "attic", "lights", "on"), gold="HassTurnOn", must_fit=True, slots=slots)
    parse = wb.Parser(grammar).parse(sentence)
    assert (parse.parsed, parse.remark) == (True, "parses as HassTurnOn, but with domain: light, not fan")


def test_huge_ranges_and_permutations_stay_small():
    grammar = grammar_of(
        language("({n};a;b;c;d;e;f;g)", lists={"n": {"range": {"from": 0, "to": 10**15, "words": False}}})
    )
    assert len(grammar.rules) < 300
    assert wb.Parser(grammar).parse("g f 123456789012 e d c b a").slots() == {"n": 123456789012}


def test_the_tests_of_a_real_checkout_pass():
    checkout = public_data("data/home-assistant/2026")
    grammar = wb.load_grammar(checkout / "sentences/zh-CN")
    result = wb.check(grammar, wb.load_corpus(checkout / "tests/zh-CN", grammar))
    assert result.accepted == result.total > 800


def test_the_trellis_has_a_best_path_and_shows_no_variant():
    text = language("(on;{name};now) {n}%", block={"requires_context": {"domain": "fan"}}, **SHARED)
    parse = wb.Parser(grammar_of(text)).parse("fan now on 5%")
    network = NetworkTrellis(wb.Trellis(parse), parse.label_categories[0], 0, len(parse.tokens))
    path = network.best_path()[1]
    assert (path[0][1], path[-1][2]) == (0, len(parse.tokens))
    assert network.shown(path[0][0]) == "{name}"


@pytest.mark.parametrize("seed", range(12))
def test_random_neighbours_of_wildcards_match_as_in_hassil(seed):
    chance = random.Random(seed)
    parts = ["{any}", "(x|{any})", "{n}", "[{n}]", "<w>", "<v>", "[x]", "x"]
    template = " ".join(["go", *chance.choices(parts, k=3), "y"])
    text = language(template, lists=LISTS, expansion_rules={"w": "[x] {any:w}", "v": "({any:v}|{n:v}) [x]"})
    parser, theirs = wb.Parser(grammar_of(text)), oracle(text)
    for size in range(5):
        for words in itertools.product(["a", "x", "7"], repeat=size):
            sentence = " ".join(["go", *words, "y"])
            assert parser.parse(sentence).parsed == bool(theirs(sentence)), (template, sentence)


def test_many_optional_wildcards_stay_small():
    assert len(grammar_of(language("go" + " [x|{any}]" * 30, **SHARED)).rules) < 200
