"""A language's files as a grammar."""

import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.execution.collecting import rare_collections
from workbench.files.text import TextFile
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Place, Rule
from workbench.notations.home_assistant.checks.own_files import own_faults
from workbench.notations.home_assistant.compiling.blocks import Blocks
from workbench.notations.home_assistant.compiling.building import Builder
from workbench.notations.home_assistant.compiling.categories import START
from workbench.notations.home_assistant.compiling.loops import closes_a_loop
from workbench.notations.home_assistant.compiling.origin import Origin, Source, origin_of
from workbench.notations.home_assistant.compiling.scopes import Scope
from workbench.notations.home_assistant.editing.drafting import read_back
from workbench.notations.home_assistant.loading.language import OF_SENTENCES, Language
from workbench.notations.home_assistant.loading.layout import NAME
from workbench.notations.home_assistant.loading.lists import NAME_LISTS
from workbench.notations.home_assistant.loading.merging import Merging
from workbench.notations.home_assistant.matching.matcher import TemplateMatching
from workbench.notations.home_assistant.syntax.documents import Scalar
from workbench.notations.home_assistant.syntax.templates import Mistake, parse_template
from workbench.problems import InputError, Problem, refusal

_TYPED = re.compile(r"(<[^<>]+>|\{[^{}]+\}|[^\s:<{]+?)\s*(?::|->|→)\s*(.+)")


@rare_collections()
def read_grammar(files: Sequence[TextFile], merging: Merging, speech_to_phrase: bool = False) -> Grammar:
    language = merging.language(files, speech_to_phrase)
    builder = Builder(language)
    builder.add_all()
    source = next((block.node.place.source for block in language.blocks if not block.is_built_in), files[0].source)
    if mistakes := list(dict.fromkeys(language.mistakes + builder.mistakes)):
        raise InputError(mistakes)
    if speech_to_phrase and not language.blocks:
        raise refusal(source, "no block here has speech_to_phrase: true")
    if not language.blocks or (language.has_built_in and not _has_own_content(language)):
        raise refusal(source, "no intent has sentences here. They stand under intents: NAME: data: - sentences:")
    warnings = [*(warning for file in files for warning in file.warnings), *language.warnings, *builder.warnings]
    warnings += own_faults(language)
    if speech_to_phrase:
        from workbench.notations.home_assistant.checks.repository.lean_blocks import lean_faults

        warnings += [replace(each, severity="warning") for each in lean_faults(language, language.documents)]
    if unnamed := [f"{{{slot}}}" for slot in NAME_LISTS if slot in builder.unnamed]:
        message = (
            f"no names are given for {' and '.join(unnamed)}, so any words count as one. "
            "Add a file that lists them: with --with FILE, or File > Add Files to the Grammar"
        )
        warnings.append(Problem(source, 1, message, "warning", "names"))
    blocks = Blocks.of(language.blocks)
    homes = language.test_files, language.has_own_names, language
    matching = TemplateMatching(True, language.is_unspaced, blocks, *homes, skip_words=tuple(language.skip_words))
    return Grammar(
        builder.rules, START, source=source, start_line=1, warnings=warnings, notation=NAME, matching=matching
    )


def _has_own_content(language: Language) -> bool:
    keys = {key for document in language.own_documents for key in document.values} - {"language"}
    return bool(keys & OF_SENTENCES or language.home.folder or language.home.sentences or language.home.problems)


def read_typed(line: str, grammar: Grammar | None) -> Rule:
    """Read `NAME: template`. The rule keeps its text, since only an edit can tell which block it is for."""
    if not (found := _TYPED.fullmatch(line.rstrip())):  # an indented line is YAML, and means something only in its file
        raise refusal("rule", "write an intent, a <rule> or a {list}, then a colon, then the template")
    name, text = found.groups()
    origins = (origin for rule in (grammar.rules if grammar else ()) if (origin := origin_of(rule)))
    language = next((origin.source.scope.language for origin in origins if origin.source), None) or Language(())
    try:
        parse_template(text)
    except Mistake as mistake:
        raise refusal("rule", f"{mistake.cause}, at “{text[mistake.offset :][:24]}”") from None
    source = Source(name, Scalar(Place("rule", 1, 0, 1, 0), text, '"'), Scope(language))
    if closes_a_loop(source):
        raise refusal("rule", f"{name} would refer to itself, which Home Assistant cannot match")
    if not (read := read_back(source)):
        raise refusal("rule", "this template can never match")
    return Rule(name, read[0].rhs, origin=Origin(read[0].rhs, name, text))
