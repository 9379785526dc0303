"""The questions that users ask of their own files: why does this never match, and what did I override?"""

import re
from collections.abc import Iterator, Sequence

from workbench.files.text import TextFile
from workbench.notations.home_assistant.checks.loading import surprises, templates_in
from workbench.notations.home_assistant.compiling.scopes import tree_of
from workbench.notations.home_assistant.loading.configuration import BROKEN
from workbench.notations.home_assistant.loading.language import Language
from workbench.notations.home_assistant.loading.layout import is_own_file
from workbench.notations.home_assistant.loading.lists import NAME_LISTS
from workbench.notations.home_assistant.matching.spoken import without_punctuation
from workbench.notations.home_assistant.syntax.documents import Entries, Node, Scalar, data_of
from workbench.notations.home_assistant.syntax.templates import ListName, RuleName, Text, walk
from workbench.problems import Problem, counted, short_path

_ONLY_OPENERS, _ONLY_CLOSERS = re.compile(r"(?:^|\s)[(\[]*$|\|$"), re.compile(r"[)\]]*(\s|\||$)")
_JOINS = {
    ("values", "values"): "its values join that one's",
    ("range", "range"): "it changes that one's limits",
}
_STRENGTH = ("values", "range", "wildcard")  # of two kinds of list, the earlier one counts


def own_faults(language: Language) -> Iterator[Problem]:
    """Yield the warnings about a user's own files."""
    documents = language.own_documents
    templates = [scalar for document in documents for scalar in templates_in(document)]
    templates += [
        scalar for block in language.blocks if block.listing and not block.is_trigger for scalar in block.templates
    ]
    for document in documents:
        yield from surprises(document)
    for scalar in dict.fromkeys(templates):
        yield from _punctuation(scalar)
        yield from _ranges_without_slots(scalar, language)
    yield from _unknown_to_triggers(language)
    if documents:
        yield from _overridden_rules(language)
        yield from _overridden_lists(language)
    yield from _encodings(language.home.template_files, documents)


def _punctuation(scalar: Scalar) -> Iterator[Problem]:
    text = scalar.text
    for part in (each for each in walk(tree_of(scalar)) if isinstance(each, Text)):
        before = "x " if _ONLY_OPENERS.search(text[: part.start]) else "x"
        closed = _ONLY_CLOSERS.match(text, part.end)
        said = before + part.text + ("x" if not closed else " x" if closed[1].isspace() else "")
        if signs := [each for each in part.text if without_punctuation(said).count(each) < said.count(each)]:
            if text[max(part.start - 1, 0) : part.end + 1] == f"[{signs[0]}]":
                continue  # it can be left out
            cause = "Home Assistant takes the punctuation out of what is said, but not out of templates"
            yield scalar.warning(
                f"“{text[part.start : part.end]}” never matches: {cause}. Delete the {signs[0]}", "punctuation"
            )


def _ranges_without_slots(scalar: Scalar, language: Language) -> Iterator[Problem]:
    for part in (each for each in walk(tree_of(scalar)) if isinstance(each, ListName)):
        if ":" not in part.written and language.inline_range(part.name):
            cause = "or Home Assistant fails on each sentence that reaches it"
            yield scalar.warning(f"{{{part.name}}} needs a slot, as in {{{part.name}:number}}, {cause}", "loading")


def _unknown_to_triggers(language: Language) -> Iterator[Problem]:
    for block in (each for each in language.blocks if each.is_trigger):
        for scalar, part in ((each, part) for each in block.templates for part in walk(tree_of(each))):
            written = scalar.text[part.start : part.end]
            if isinstance(part, RuleName):
                yield scalar.warning(f"a trigger cannot use rules such as {written}. Write its words out", "loading")
            elif isinstance(part, ListName) and part.name not in block.lists and not language.inline_range(part.name):
                advice = f"Write {{{part.written.partition(':')[2]}}}, which takes any words"
                yield scalar.warning(f"a trigger cannot use lists such as {written}. {advice}", "loading")


def _place(node: Node) -> str:
    return f"{short_path(node.place.source)}:{node.place.line}"


def _overridden_rules(language: Language) -> Iterator[Problem]:
    earlier: dict[str, Node] = {}
    for name, node in (pair for document in language.documents for pair in document.entries("expansion_rules").items()):
        old, earlier[name] = earlier.get(name), node
        if not (isinstance(old, Scalar) and is_own_file(node.place.source)) or data_of(old) == data_of(node):
            continue
        if is_own_file(old.place.source):
            message = (
                f"<{name}> is also defined in {_place(old)}, and Home Assistant keeps whichever file it reads last"
            )
        else:
            users = counted(_built_in_users(language, name), "built-in template")
            message = f"<{name}> replaces the built-in rule {' '.join(old.text.split())[:60]}, also in {users}"
        yield node.warning(f"{message}. Give yours another name", "override")


def _built_in_users(language: Language, name: str) -> int:
    """Count the built-in templates that use a rule, directly or through others."""

    def uses(scalar: Scalar) -> bool:
        return any(isinstance(part, RuleName) and part.name in names for part in walk(tree_of(scalar)))

    names = {name}
    while further := {other for other, scalar in language.rules.items() if other not in names and uses(scalar)}:
        names |= further
    return sum(uses(scalar) for block in language.blocks if not block.is_own for scalar in block.templates)


def _overridden_lists(language: Language) -> Iterator[Problem]:
    for name, nodes in language.list_definitions.items():
        for old, node in zip([None, *nodes], nodes, strict=False):
            if not is_own_file(node.place.source):
                continue
            if name in NAME_LISTS and language.has_built_in:
                message = f"Home Assistant puts your {NAME_LISTS[name]} in place of a list called {name}"
                yield node.warning(f"{message}. Give yours another name, and use it as {{other:{name}}}", "override")
            elif old and data_of(old) != data_of(node):
                yield node.warning(_list_message(name, old, node), "override")


def _list_message(name: str, old: Node, new: Node) -> str:
    theirs, ours = (
        next((k for k in _STRENGTH if isinstance(n, Entries) and k in n.values), "wildcard") for n in (old, new)
    )
    is_lost = _STRENGTH.index(theirs) < _STRENGTH.index(ours)
    outcome = _JOINS.get((theirs, ours)) or (
        f"its {ours} is ignored" if is_lost else f"it replaces that one's {theirs}"
    )
    if not is_own_file(old.place.source):
        return f"{{{name}}} has the name of a built-in list, so {outcome}" + ", also in built-in commands" * (
            not is_lost
        )
    advice = "A sentence can get a value that was meant for the other file. Give one of them another name"
    return f"{{{name}}} is also defined in {_place(old)}, so {outcome}. {advice}"


def _encodings(files: Sequence[TextFile], documents: Sequence[Entries]) -> Iterator[Problem]:
    own = {document.place.source for document in documents}
    for file in (each for each in files if each.source in own and each.encoding not in ("utf-8", "ascii")):
        message = f"this file is in {file.encoding}, and Home Assistant fails on every command unless it is in UTF-8"
        yield Problem(file.source, 1, message, "warning", BROKEN)
