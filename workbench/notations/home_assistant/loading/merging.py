"""Putting files together as Home Assistant does: a user's own over the built-in language."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from workbench.files.text import TextFile
from workbench.notations.home_assistant.checks.loading import refusals
from workbench.notations.home_assistant.loading.built_in import PACKAGE, release
from workbench.notations.home_assistant.loading.configuration import BROKEN
from workbench.notations.home_assistant.loading.home import Home
from workbench.notations.home_assistant.loading.language import Language
from workbench.notations.home_assistant.loading.layout import BUILT_IN, CUSTOM, custom_language
from workbench.problems import Problem

NONE = "none"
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
        home = Home(files)
        under = [] if speech_to_phrase else self.under(home)
        language = Language([*under, *home.template_files], speech_to_phrase, home)
        language.mistakes += [each for own in language.own_documents for each in refusals(own, language)]
        language.mistakes += [each for each in home.problems if each.severity == "error"]
        if home.folder and language.mistakes:
            broken = {each.source for each in language.mistakes} - {BUILT_IN}
            rest = Language([*under, *(f for f in home.template_files if f.source not in broken)], False, home)
            if any(block.is_own for block in rest.blocks) or home.names:
                rest.warnings += map(_left_out, dict.fromkeys(language.mistakes))
                language = rest
        language.warnings += [each for each in home.problems if each.severity == "warning"]
        language.warnings += self._misnamed_folder(home) if under else []
        return language

    def under(self, home: Home) -> list[TextFile]:
        """Return the built-in language that lies under some files, if one does."""
        if not self._applies(home):
            return []
        name = (package := release(self.built_in)).language_for(self._code_of(home))
        return [package.file(name)] if name else []

    def _applies(self, home: Home) -> bool:
        loose = (file for file in home.template_files if custom_language(file.source) is None)
        is_checkout = home.is_over_checkout or any(_OF_A_CHECKOUT.search(file.text) for file in loose)
        return self.built_in != NONE and not is_checkout

    def _code_of(self, home: Home) -> str:
        written = (found[1] for file in home.template_files if (found := _CODE.search(file.text)))
        return self.code or home.custom_folder or next(written, home.code) or "en"

    def _misnamed_folder(self, home: Home) -> list[Problem]:
        name = release(self.built_in).language_for(home.custom_folder) or self._code_of(home)
        message = f"Home Assistant looks in {CUSTOM}/{name}, and never loads {home.custom_folder}. Rename the folder"
        first = [file for file in home.template_files if custom_language(file.source) not in (None, "", name)][:1]
        return [Problem(file.source, 1, message, "warning", "loading") for file in first]

    def description(self, files: Sequence[TextFile]) -> str:
        """Say which built-in language lies under some files, if they are a user's."""
        if not self._applies(home := Home(files)):
            return ""
        package, code = release(self.built_in), self._code_of(home)
        if not (name := package.language_for(code)):
            return f"your own sentences alone, since {PACKAGE} {package.version} has no language {code}"
        has_names = self.language(files).has_own_names
        lacking = "" if has_names else ". Without your names, its commands for a device, area or floor match nothing"
        return f"your sentences over the built-in language {name}, version {package.version}{lacking}"


def _left_out(mistake: Problem) -> Problem:
    outcome = "" if "Home Assistant" in mistake.message else ". Home Assistant cannot load that"
    return replace(mistake, message=f"{mistake.message}{outcome}. It is left out here", severity="warning", kind=BROKEN)
