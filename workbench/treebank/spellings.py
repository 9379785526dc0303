"""Other ways to write trees, turned into the Penn Treebank's. Every tree stays on its lines."""

import ast
import contextlib
import json
import re

from workbench.files.regexes import regex

_SAMPLE = 20_000  # characters by which a spelling is told
REMARKS = regex(r"(?>\s++|(?:[#%;<]|//|\*x\*|```).*+)*+")
_BRACKET_NAMES = str.maketrans({"(": "-LRB-", ")": "-RRB-"})
STRING = r""""(?>[^"\\\n]|\\.)*+"|'(?>[^'\\\n]|\\.)*+'"""
_OPEN = r"(?:(?:\w*Tree)?\(|\[)\s*"
_NESTED_LISTS = regex(rf"(?>{_OPEN})++(?:{STRING})\s*,\s*(?>{_OPEN})++(?:{STRING})\s*,")
_LIST_TOKEN = regex(rf"{STRING}|^[ \t]*(?:#|//).*|[()\[\]\n]|(?<![\w.])-?[0-9][0-9.]*", re.MULTILINE)
_SQUARE = regex(r"(?:\\Tree\s*|\\begin\{forest\}\s*)?\[\s*(?:\[\s*)?[^\s\[\]\"',]+\s[^\[\]]*\[[^\[\]]")
_LATEX = regex(r"\\Tree\b|\\(?:begin|end)\{forest\}")
_LABEL_MARK = regex(r"\[\s*[._](?=\S*[^\s\]])")  # qtree's [.NP, and the subscript [_NP
# Before a tree: the cells of a table, or a name with a number in it. A star is no name, since it says something.
_ID = r"(?>[^\s*(\[][^\t\n]*+\t\s*?)++|"
_ID += r"(?:[^\W\d]+ )?(?:\(\d+[a-z]?\)|\[\d+\]|[^\s*()\[\],]{0,60}\d[^\s*()\[\],]{0,60}[,)]?)"
_TREE_START = r'"?(?:[(\[]\s*){1,2}[^\s()\[\]]+\s[^()\[\]]*[(\[]'
_FIRST_ID = regex(rf"(?:{_ID})[ \t]*[:=]?\s*{_TREE_START}")
_BEFORE_TREE = regex(rf'^[ \t]*(?:{_ID})(?=[ \t]*[:=]?\s*"?[(\[])[ \t]*[:=]?', re.MULTILINE)
_AFTER_TREE = regex(r"(?<=[)\]])[ \t]+(?:\(p=[-+.\de]+\)|-?\d[-+.\de]*)[ \t]*$", re.MULTILINE)
_ID_NODE = regex(r"(?<=\))(\s*)\(ID [^\s()]+\)(?=\s*\))")
_BRACKETED_WORD = regex(r"\(([ \t]*[^\s()]+[ \t]*)\)")
_ONLY_DAUGHTER = regex(r"\(\s*([^\s()]+)\s*\(([ \t]*[^\s()]+(?:[ \t]+[^\s()]+)*[ \t]*)\)\s*\)")
_TAG = regex(r"NNP?S?|VB[DGNPZ]?|(?:JJ|RB)[RS]?|DT|IN|PRP\$?|C[CD]|[NVPDA]|Det|Adj|Adv|Pron?|Prep|Noun|Verb")
_BARE_WORD = regex(r"\(\s*[^\s()]+\s+[^\s()]")


def penn_style(text: str) -> str:
    """Rewrite trees in round brackets, with bare words and nothing between them. Any other text stays as it is."""
    text = _without_ids(text)
    head = text[_start(text) :][:_SAMPLE]
    if _NESTED_LISTS.match(head):
        return _from_lists(text)
    if _SQUARE.match(head):
        text = _LABEL_MARK.sub("[", _LATEX.sub("", text)).translate(_BRACKET_NAMES)
        text = text.replace("[", "(").replace("]", ")")
    if text.startswith("(", _start(text)):
        text = _ID_NODE.sub(r"\1", text) if "(ID " in text else text
        # Elsewhere a node without daughters is an empty category, unless it is all that a word's tag has under it.
        are_bracketed = len(_BRACKETED_WORD.findall(text, 0, _SAMPLE)) > 2 * len(_BARE_WORD.findall(text, 0, _SAMPLE))
        text = _with_bare_leaves_under_tags(text)
        text = _with_bare_words(text) if are_bracketed else text
    return text


def _start(text: str) -> int:
    remarks = REMARKS.match(text)
    return remarks.end() if remarks else 0


def _without_ids(text: str) -> str:
    """Remove what stands before and after each tree: its number, its sentence or its probability."""
    head = text[_start(text) :][:_SAMPLE]
    if _FIRST_ID.match(head):
        text = _BEFORE_TREE.sub(lambda found: "\n" * found[0].count("\n"), text)
        text = re.sub(r'^[ \t]*"(\(.*\))"[ \t]*$', lambda found: found[1].replace('""', '"'), text, flags=re.MULTILINE)
    # Inside a tree that runs over several lines, a number after a bracket could be a word.
    lines = _AFTER_TREE.sub("", head).split("\n")[:-1]
    is_after_trees = "(p=" in head or all(line.count("(") == line.count(")") for line in lines)
    is_tree = head.lstrip().startswith(("(", "[")) or _FIRST_ID.match(head)
    return _AFTER_TREE.sub("", text) if is_tree and is_after_trees and _AFTER_TREE.search(head) else text


def _with_bare_leaves_under_tags(text: str) -> str:
    """Take the inner brackets off leaves such as (N (dogs)) and (NN (field mice))."""
    sample = text[:_SAMPLE]
    labels = set(re.findall(r"\(\s*([^\s()]+)\s*\(", sample))  # of nodes over other brackets
    tags = set(re.findall(r"\(\s*([^\s()]+)\s*\(\s*[^\s()]+\s*\)\s*\)", sample)) - {"NP", "VP"}

    def bare(found: re.Match[str]) -> str:
        first = found[2].split()[0]
        is_tag = found[1] in tags or _TAG.fullmatch(found[1])
        is_leaf = is_tag and first not in labels and (first == "I" or not (first.isupper() or _TAG.fullmatch(first)))
        return found[0].replace(f"({found[2]})", f" {found[2]} ") if is_leaf else found[0]

    return _ONLY_DAUGHTER.sub(bare, text)


def _with_bare_words(text: str) -> str:
    """Take the brackets off each word that stands inside a tree."""
    depth = position = 0

    def bare(found: re.Match[str]) -> str:
        nonlocal depth, position
        depth += text.count("(", position, found.start()) - text.count(")", position, found.start())
        position = found.end()
        return f" {found[1]} " if depth > 0 else found[0]

    return _BRACKETED_WORD.sub(bare, text)


def _from_lists(text: str) -> str:
    """Rewrite JSON's or Python's nested lists. One that starts with a string is a node; any other only gathers."""
    parts: list[str] = []
    is_node: list[bool | None] = []  # for each open list; None until its first member is seen
    last, has_calls = "", "Tree(" in text[:_SAMPLE]
    for token in _LIST_TOKEN.findall(text):
        if token in "([":
            if is_node and is_node[-1] is None:
                is_node[-1] = False
            is_node.append(False if token == "[" and last == "Tree label" else None)  # Tree('N', ['owl'])
        elif token in ")]":
            parts.append(")" if not is_node or is_node.pop() else "")
        elif token == "\n":
            parts.append(token)
            continue
        elif not token.lstrip().startswith(("#", "//")):
            is_label = bool(is_node) and is_node[-1] is None
            parts.append(f" {'(' * is_label}{unquoted(token).translate(_BRACKET_NAMES)}")
            if is_label:
                is_node[-1], token = True, "Tree label" if last == "(" and has_calls else token
        last = token
    return "".join(parts)


def unquoted(token: str) -> str:
    """The text of a string as JSON or Python writes it."""
    if "\\" not in token:
        return token[1:-1] if token[0] in "\"'" else token
    with contextlib.suppress(ValueError, SyntaxError):
        value = json.loads(token) if token[0] == '"' else ast.literal_eval(token)
        return " ".join(value.encode("utf-8", "replace").decode().split())
    return token[1:-1]
