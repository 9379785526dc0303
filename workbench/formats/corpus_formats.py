"""Telling which format a corpus file has, and handing it to that format's reader."""

import re
from pathlib import PurePath

from workbench.formats import conllu, delimited, json_lines, treebank, treebank_grammar, xlsx
from workbench.formats.cfg_syntax import ARROW, HEAD
from workbench.formats.corpus_files import Member
from workbench.formats.corpus_options import CorpusOptions, Format
from workbench.formats.lexicon import Lexicon
from workbench.formats.passages import Findings, Passage, Reading
from workbench.formats.plain import SUITE_COMMENT, lines_of, share
from workbench.formats.text import TextFile, clean, decode
from workbench.problems import InputError, Problem

_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html)", re.IGNORECASE)


def read_member(member: Member, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> list[Reading]:
    """One reading for a file, or for each chosen sheet of a workbook."""
    source = member.source
    if options.format == "xlsx" or xlsx.is_workbook(member.data):
        findings.format = "xlsx"
        sheets = member.kept("sheets", None, lambda: xlsx.read_sheets(member.data, source))
        return list(xlsx.read_workbook(sheets, source, lexicon, options, findings))
    file = decode(member.data, source, options.encoding, lexicon.has)
    findings.encoding = file.encoding
    text = member.kept("text", file.encoding, lambda: clean(file.text))
    notes = Reading(source)
    findings.format = options.format or recognise(TextFile(text, source), lexicon, options, notes)
    reading = _read(member, text, lexicon, options, findings)
    reading.warnings[:0] = [*file.warnings, *notes.warnings]
    return [reading]


def _read(member: Member, text: str, lexicon: Lexicon, options: CorpusOptions, findings: Findings) -> Reading:
    source = member.source
    if findings.format == "csv":
        return delimited.read_delimited(text, source, lexicon, options, findings)
    if findings.format == "conllu":
        return conllu.read_conllu(text, source, lexicon)
    if findings.format == "json":
        records = member.kept("records", findings.encoding, lambda: json_lines.parse_records(text, source))
        return json_lines.read_records(records, source, lexicon, options, findings)
    if findings.format == "trees":
        passages, warnings = member.kept("trees", findings.encoding, lambda: _leaves(TextFile(text, source)))
        return Reading(source, passages, is_split=True, warnings=list(warnings))
    return Reading(source, lines_of(text))


def _leaves(file: TextFile) -> tuple[list[Passage], tuple[Problem, ...]]:
    treebank = treebank_grammar.read_trees(file)
    return [Passage(entry.line, " ".join(entry.tree.leaves())) for entry in treebank.entries], treebank.warnings


def recognise(file: TextFile, lexicon: Lexicon, options: CorpusOptions, notes: Reading) -> Format:
    """Content that is unmistakable decides, and otherwise the name."""
    text, suffix = file.text, PurePath(file.source).suffix.lower()
    if conllu.looks_like_conllu(text):
        return "conllu"
    # A grammar can describe JSON or bracketed expressions themselves.
    is_json = json_lines.looks_like_json(text) and not {"{", "}", ":"} <= lexicon.tokens
    if is_json or (suffix in json_lines.SUFFIXES and text.lstrip().startswith(("{", "[", '"', "//"))):
        return "json"
    if treebank_grammar.holds_trees(file) and (suffix in treebank.SUFFIXES or not _is_expression(text, lexicon)):
        return "trees"
    _refuse_foreign(file, lexicon)
    if suffix in conllu.SUFFIXES and "\t" in text:
        return "conllu"
    if suffix in delimited.SUFFIXES or options.delimiter:
        return "csv"
    if delimited.looks_delimited(text, lexicon, options.tokenized):
        notes.warn(1, "read as a table. If each line is a sentence, give --format text", "format")
        return "csv"
    return "text"


def _is_expression(text: str, lexicon: Lexicon) -> bool:
    """Whether what would be the labels of trees are words of the grammar."""
    labels = re.findall(r"\(\s*([^\s()]+)", text[:2000])
    return "(" in lexicon.tokens and sum(label in lexicon.tokens for label in labels) > len(labels) / 2


def _refuse_foreign(file: TextFile, lexicon: Lexicon) -> None:
    has_bare_rules = lexicon.tokens and share(_content(file), HEAD) > 0.9
    if looks_like_grammar(file) or (has_bare_rules and not any(re.search(ARROW, t) for t in lexicon.tokens)):
        message = "this looks like a grammar, not a corpus. The grammar comes first, then the corpus"
        raise InputError([Problem(file.source, _content(file)[0].line, message, kind="foreign")])
    if _MARKUP.match(file.text):
        message = "this is HTML or XML. Save its sentences as plain text, or give --format text to read it as it is"
        raise InputError([Problem(file.source, 1, message, kind="foreign")])


def looks_like_grammar(file: TextFile) -> bool:
    """Most lines are rules, and some word is quoted or the file is named as a grammar."""
    heads = [line for line in _content(file) if not line.text.lstrip().startswith("|")]
    is_named = file.source.lower().endswith((".cfg", ".pcfg", ".fcfg"))
    if is_named and share(heads, HEAD) > 0.1:
        return True
    return share(heads, HEAD) > 0.5 and ("'" in file.text or '"' in file.text)


def _content(file: TextFile) -> list[Passage]:
    return [line for line in lines_of(file.text[:200_000]) if not SUITE_COMMENT.match(line.text)]
