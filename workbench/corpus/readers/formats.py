"""Telling which format a corpus file has, and handing it to that format's reader."""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from pathlib import PurePath

from workbench.corpus.files import Member
from workbench.corpus.lexicon import Lexicon
from workbench.corpus.options import CorpusOptions, Format
from workbench.corpus.readers import conllu, delimited, json_lines, tagged, vertical, xlsx
from workbench.corpus.readers.assist.reading import read_assist
from workbench.corpus.readers.assist.recognition import is_mostly_sentences, looks_like_assist
from workbench.corpus.readers.passages import Findings, Passage, Reading
from workbench.corpus.readers.plain import SUITE_COMMENT, lines_of
from workbench.files.regexes import regex
from workbench.files.text import TextFile, clean, decode
from workbench.notations.registry import looks_like_rule, recognised_notation
from workbench.problems import InputError, Problem
from workbench.treebank import grammar as treebank_grammar
from workbench.treebank import reading as treebank

_MARKUP = regex(r"\s*<(?:\?xml|!doctype|html)", re.IGNORECASE)
_LABELLED_BRACKET = regex(r"(?>\s++|#.*+)*+\([^\s()]++\s")


def read_member(member: Member, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> list[Reading]:
    """Read a file in its format. Returns one reading, or one for each chosen sheet of a workbook."""
    source = member.source
    if options.format == "xlsx" or xlsx.is_workbook(member.data):
        findings.format = "xlsx"
        sheets = member.cached("sheets", None, lambda: xlsx.read_sheets(member.data, source))
        return [_with_trees(each, lexicon) for each in xlsx.read_workbook(sheets, source, lexicon, options, findings)]
    file = decode(member.data, source, options.encoding, lexicon.has)
    findings.encoding = file.encoding
    text = member.cached("text", file.encoding, lambda: clean(file.text))
    notes = Reading(source)
    findings.format = options.format or recognise(TextFile(text, source), lexicon, options, notes)
    reading = _read(member, text, lexicon, options, findings)
    reading.warnings[:0] = [*file.warnings, *notes.warnings]
    return [reading]


def _read(member: Member, text: str, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> Reading:
    source = member.source
    if findings.format == "csv":
        return _with_trees(delimited.read_delimited(text, source, lexicon, options, findings), lexicon)
    if findings.format == "conllu":
        return conllu.read_conllu(text, source, lexicon, options, findings)
    if findings.format == "tagged":
        return tagged.read_tagged(text, source, lexicon, options, findings)
    if findings.format == "vertical":
        return vertical.read_vertical(text, source, lexicon, options, findings)
    if findings.format == "json":
        records = member.cached("records", findings.encoding, lambda: json_lines.parse_records(text, source))
        return _with_trees(json_lines.read_records(records, source, lexicon, options, findings), lexicon)
    if findings.format == "assist":
        speech = member.cached("speech", findings.encoding, lambda: read_assist(text, source))
        return replace(speech, warnings=list(speech.warnings))
    if findings.format == "trees":
        whole = _whole_labels(lexicon)
        key = findings.encoding, whole
        passages, warnings = member.cached("trees", key, lambda: _tree_passages(TextFile(text, source), whole))
        return Reading(source, passages, is_split=True, warnings=list(warnings))
    return Reading(source, lines_of(text))


def _whole_labels(lexicon: Lexicon) -> frozenset[str]:
    return frozenset(filter(treebank.has_function_tag, lexicon.categories))  # NP-SG may be a category


def _with_trees(cells: Reading, lexicon: Lexicon) -> Reading:
    """Read a column's cells as trees, if that is what they hold."""
    sample = "\n".join(passage.text for passage in cells.passages[:20])
    if not treebank_grammar.holds_trees(TextFile(sample, "cells")) or _is_expression(sample, lexicon):
        return cells
    lines = [""] * max(passage.line for passage in cells.passages)
    for passage in cells.passages:
        lines[passage.line - 1] += " ".join(passage.text.split())
    passages, warnings = _tree_passages(TextFile("\n".join(lines), cells.source), _whole_labels(lexicon))
    return Reading(cells.source, passages, is_split=True, warnings=[*cells.warnings, *warnings])


def _tree_passages(file: TextFile, whole_labels: frozenset[str]) -> tuple[list[Passage], tuple[Problem, ...]]:
    trees = treebank_grammar.read_trees(file, whole_labels)
    passages = [Passage(entry.line, " ".join(entry.tree.leaves()), gold=entry.tree) for entry in trees.entries]
    return passages, trees.warnings


def recognise(file: TextFile, lexicon: Lexicon, options: CorpusOptions, notes: Reading) -> Format:
    """Return a file's format: by its content where that is unmistakable, and otherwise by its name."""
    text, suffix = file.text, PurePath(file.source).suffix.lower()
    if conllu.looks_like_conllu(text):
        return "conllu"
    if suffix not in delimited.SUFFIXES and not options.delimiter and _is_all_words(text, lexicon):
        return "text"
    if looks_like_assist(text) and not (options.column and json_lines.looks_like_json(text)):
        if is_mostly_sentences(text):
            notes.warn(1, "read only what was said to Assist. If each line is a sentence, give --format text", "format")
        return "assist"
    # A grammar can describe JSON or bracketed expressions themselves.
    is_json = json_lines.looks_like_json(text) and not {"{", "}", ":"} <= lexicon.tokens
    holds_trees = treebank_grammar.holds_trees(file) or (options.gold and _LABELLED_BRACKET.match(text))
    if holds_trees and (suffix in treebank.SUFFIXES or not _is_expression(text, lexicon)):
        return "trees"
    if tagged.looks_tagged(text, lexicon):
        return "tagged"
    if is_json or (suffix in json_lines.SUFFIXES and text.lstrip().startswith(("{", "[", '"', "//"))):
        return "json"
    if suffix != ".conllu" and not looks_like_grammar(file) and vertical.looks_vertical(text, lexicon, options):
        return "vertical"
    _refuse_foreign(file, lexicon)
    if suffix in conllu.SUFFIXES and "\t" in text:
        return "conllu"
    if suffix in delimited.SUFFIXES or options.delimiter:
        return "csv"
    if delimited.looks_delimited(text, lexicon, options.tokenized):
        notes.warn(1, "read as a table. If each line is a sentence, give --format text", "format")
        return "csv"
    return "text"


def _is_all_words(text: str, lexicon: Lexicon) -> bool:
    """Whether lines hold only the grammar's words, as its own sentences do."""
    sample = text[:50_000].rpartition("\n")[0] or text
    return " " in sample.strip() and "\t" not in sample and lexicon.tokens.issuperset(sample.split())


def _is_expression(text: str, lexicon: Lexicon) -> bool:
    """Whether what would be the labels of trees are words of the grammar."""
    sign = "[" if text[:2000].count("[") > text[:2000].count("(") else "("
    labels = re.findall(r"[(\[]\s*([^\s()\[\]]+)", text[:2000])
    return sign in lexicon.tokens and sum(label in lexicon.tokens for label in labels) > len(labels) / 2


def _refuse_foreign(file: TextFile, lexicon: Lexicon) -> None:
    if looks_like_grammar(file) or _holds_bare_rules(file, lexicon):
        message = "this looks like a grammar, not a corpus. The grammar comes first, then the corpus"
        raise InputError([Problem(file.source, _content(file)[0].line, message, kind="foreign")])
    if _MARKUP.match(file.text):
        message = "this is HTML or XML. Save its sentences as plain text, or give --format text to read it as it is"
        raise InputError([Problem(file.source, 1, message, kind="foreign")])


@lru_cache(maxsize=1)  # it is slow, and each edit of the lexicon may ask again
def looks_like_grammar(file: TextFile) -> bool:
    """Arrows alone do not make one, since a grammar may describe those. `_holds_bare_rules` looks at that."""
    notation = recognised_notation(file)
    return notation is not None and notation.name != "textbook"


def _holds_bare_rules(file: TextFile, lexicon: Lexicon) -> bool:
    """Whether nearly all lines are rules, and the grammar does not describe arrows itself."""
    lines = _content(file)
    too_many = len(lines) - int(0.9 * len(lines))
    others = (line for line in lines if not looks_like_rule(line.text))  # that is slow to tell, so stop early
    if not lexicon.tokens or len(list(islice(others, too_many))) == too_many:
        return False
    return not any(looks_like_rule(f"a {token} b") or looks_like_rule(token) for token in lexicon.tokens)


def _content(file: TextFile) -> list[Passage]:
    return [line for line in lines_of(file.text[:200_000]) if not SUITE_COMMENT.match(line.text)]
