from __future__ import annotations

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import Places, open_encoder, parse_corpus, resolve
from workbench.cli.output import print_json, run
from workbench.corpus.options import CorpusOptions
from workbench.problems import counted

_GROUPS, _SENTENCES = 20, 4


@options.with_corpus_flags
def triage(
    grammar: options.GrammarPath,
    corpus: options.CorpusPath = None,
    top: options.Top = None,
    reading: CorpusOptions = options.AUTOMATIC,
    json: options.Json = False,
    model: options.Model = None,
    encoding: options.Encoding = None,
    max_length: options.MaxLength = None,
) -> None:
    """Guess which label each failing sentence means, and gather like sentences in groups."""
    coverage = parse_corpus(resolve(grammar, corpus, reading, max_length), None)
    result, places = run(wb.triage_steps(coverage, encoder=open_encoder(model))), Places(coverage.corpus)
    if json:
        sentences = [_described(guess, places) for guess in result.sentences]
        groups = [
            {"label": group.label, "lines": group.lines, "confidence": group.confidence, "words": group.words}
            for group in result.groups
        ]
        print_json({"sentences": sentences, "groups": groups[:top]})
    else:
        _print_groups(result, places, _GROUPS if top is None else top)


def _described(guess: wb.Guess, places: Places) -> dict[str, object]:
    verdict = {"label": guess.label, "confidence": guess.confidence, "group": guess.group, "remark": guess.remark}
    return places.fields(guess.sentence) | {"text": str(guess.sentence)} | verdict


def _print_groups(result: wb.Triage, places: Places, top: int) -> None:
    print(f"{result.coverage}; {result}")
    for number, group in enumerate(result.groups[:top], 1):
        about = f" with {', '.join(group.words)}" if group.words else ""
        sureness = "confirmed" if group.is_confirmed else f"confidence {group.confidence:.2f}"
        print(
            f"\n{number:3}. {group.label or 'No label'}: {counted(len(group.guesses), 'sentence')}{about}; {sureness}"
        )
        distinct = list({guess.sentence.tokens: guess for guess in reversed(group.guesses)}.values())
        distinct.sort(key=lambda guess: -guess.confidence)
        for guess in distinct[:: -(-len(distinct) // _SENTENCES)]:  # from the surest to the doubtful
            print(
                f"     {guess.confidence:.2f}  {places.text(guess.sentence)}: {guess.sentence}"
                + f"  ({guess.remark})" * bool(guess.remark)
            )
    if more := len(result.groups[top:]):
        print(f"\n{counted(more, 'smaller group')} not shown. --top shows more.")
