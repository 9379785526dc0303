from pathlib import Path

import pytest

TREES = "(S (NP (D the) (N tea)) (VP (V cools)))\n(S (NP (D the) (N pot)) (VP (V boils) (NP (N tea))))\n" * 8


@pytest.mark.parametrize("smoothing", ["kneser-ney", "deleted-interpolation"])
def test_train_then_score_and_rerank(run, smoothing):
    assert run("lm", "train", "t.ptb", "--check", "t.ptb", "-o", "m", "--smoothing", smoothing, t_ptb=TREES).status == 0
    scored = run("lm", "score", "m", "t.ptb", "--json").json
    assert scored["words"] == 8 * (4 + 5)
    assert all(1 < scored["perplexity"][name] < 2 for name in ("structured", "trigram", "interpolated", "kneser_ney"))
    good, bad = run("lm", "score", "m", "c.txt", "--json", "--sentences", c_txt="the tea cools\ncools the tea").json[
        "sentences"
    ]
    assert good["log_prob"]["interpolated"] > bad["log_prob"]["interpolated"]
    assert "(NP (D the) (N tea))" in good["best"]
    assert "interpolated" in run("lm", "score", "m", "c.txt", "--sentences").out


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("train bad.ptb -o m", "bad.ptb:2: error"),
        ("train c.txt -o m", "c.txt:1: error"),
        ("train bad.ptb -o bad.ptb", "would replace"),
        ("score g.cfg c.txt", "g.cfg:1: error"),
    ],
)
def test_bad_input(run, arguments, says):
    result = run("lm", *arguments.split(), bad_ptb="(S (N tea))\n(S (N tea)\n")
    assert (result.status, says in result.err, Path("m").exists()) == (2, True, False)


def test_a_table_or_a_folder_of_texts_is_scored_like_its_lines(run):
    run("lm", "train", "t.ptb", "-o", "m", t_ptb=TREES)
    plain = run("lm", "score", "m", "c.txt", "--json", c_txt="the tea cools\nthe pot boils\n").json
    table = "first,second\nthe pot cools,the tea cools\nthe tea boils,the pot boils\n"
    assert run("lm", "score", "m", "c.csv", "--json", "--column", "second", c_csv=table).json == plain
    Path("texts").mkdir()
    Path("c.txt").rename("texts/c.txt")
    assert run("lm", "score", "m", "texts", "--json").json == plain
