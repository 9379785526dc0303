"""Putting files together as Home Assistant does: a user's own over the built-in language."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from workbench.files.text import TextFile
from workbench.notations.home_assistant.checks.loading import EVERY_COMMAND, refusals
from workbench.notations.home_assistant.loading.built_in import PACKAGE, release
from workbench.notations.home_assistant.loading.configuration import BROKEN
from workbench.notations.home_assistant.loading.home import Home
from workbench.notations.home_assistant.loading.language import Language
from workbench.notations.home_assistant.loading.layout import CUSTOM, custom_language
from workbench.problems import Problem

NONE = "none"
_SYNTAX = re.compile("^this is not YAML|, at “")  # in the message about YAML or a template that cannot be parsed
_CODE = re.compile(r"""^["']?language["']? *: *["']?([\w-]+)""", re.MULTILINE)
_OF_A_CHECKOUT = re.compile(r"""^["']?(?:data|tests)["']? *:""", re.MULTILINE)


@dataclass(frozen=True)
class Merging:
    """`built_in` is a version or a path of the package, `NONE`, or empty for the installed one.

    `code` overrules the language that the files suggest.
    """

    built_in: str = ""
    code: str = ""

    def language(self, files: Sequence[TextFile], speech_to_phrase: bool = False) -> Language:
        """Read some files. In a whole config folder, one with a mistake is left out with a warning."""
        home, under = Home(files), []
        if not speech_to_phrase and self._applies(home) and (name := self._name_for(home)):
            under = [release(self.built_in).file(name)]
            home.problems += self._other_language(home, name)
            home.keep_to(name)
        language = _checked(under, home.template_files, speech_to_phrase, home)
        language.mistakes += [each for each in home.problems if each.severity == "error"]
        if home.folder and language.mistakes:
            language = _without_broken(language, under, home)
        language.warnings += [each for each in home.problems if each.severity == "warning"]
        return language

    def _applies(self, home: Home) -> bool:
        loose = (file for file in home.template_files if custom_language(file.source) is None)
        is_checkout = home.is_over_checkout or any(_OF_A_CHECKOUT.search(file.text) for file in loose)
        return self.built_in != NONE and not is_checkout

    def _codes(self, home: Home) -> list[str]:
        """List what may name the language, the weightiest first."""
        written = (found[1] for file in home.template_files if (found := _CODE.search(file.text)))
        return [self.code] if self.code else list(filter(None, [home.custom_folder, next(written, ""), home.code]))

    def _name_for(self, home: Home) -> str | None:
        return next(filter(None, map(release(self.built_in).language_for, self._codes(home) or ["en"])), None)

    def _other_language(self, home: Home, name: str) -> list[Problem]:
        """Warn if the home is set to a language that has no custom sentences."""
        usual = home.code and release(self.built_in).language_for(home.code)
        if self.code or not (usual and home.folder) or usual == name or (home.folder / CUSTOM / usual).is_dir():
            return []
        message = f"these sentences are for {name}, and the home's language is {usual}. --language {usual} opens that"
        return [Problem(file.source, 1, message, "warning", "loading") for file in home.template_files[:1]]

    def description(self, files: Sequence[TextFile]) -> str:
        """Say which built-in language lies under some files, if they are a user's."""
        if not self._applies(home := Home(files)):
            return ""
        package = release(self.built_in)
        if not (name := self._name_for(home)):
            return f"your own sentences alone, since {PACKAGE} {package.version} has no language {self._codes(home)[0]}"
        has_names = self.language(files).has_own_names
        lacking = "" if has_names else ". Without your names, its commands for a device, area or floor match nothing"
        return f"your sentences over the built-in language {name}, version {package.version}{lacking}"


def _checked(under: Sequence[TextFile], files: Sequence[TextFile], speech_to_phrase: bool, home: Home) -> Language:
    language = Language([*under, *files], speech_to_phrase, home)
    language.mistakes += [each for own in language.own_documents for each in refusals(own, language)]
    return language


def _without_broken(whole: Language, under: Sequence[TextFile], home: Home) -> Language:
    """Leave out the files with mistakes, and those that then have some, unless nothing of the user's is left."""
    language, mistakes = whole, dict[Problem, None]()
    while not mistakes.keys() >= set(language.mistakes):
        mistakes |= dict.fromkeys(language.mistakes)
        broken = {each.source for each in mistakes}
        language = _checked(under, [file for file in home.template_files if file.source not in broken], False, home)
    if not (any(block.is_own for block in language.blocks) or home.names):
        return whole
    language.warnings += map(_left_out, mistakes)
    return language


def _left_out(mistake: Problem) -> Problem:
    is_syntax = bool(_SYNTAX.search(mistake.message))
    message = mistake.message + f". {EVERY_COMMAND}" * (is_syntax and custom_language(mistake.source) is not None)
    what = "It is" if mistake.kind == BROKEN and not is_syntax else "The whole file is"
    return replace(mistake, message=f"{message}. {what} left out here", severity="warning", kind=BROKEN)
