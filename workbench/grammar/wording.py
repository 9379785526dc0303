"""How lists and messages speak of a grammar."""

from workbench.grammar.rules import Rule, Word


class Wording:
    """The wording for NLTK's notation. Each notation overrides what differs in its own."""

    has_counts = False  # whether weights are as a rule counts, so that a sum other than 1 is no surprise
    names_each_use = False  # whether each line that uses an undefined category gets a warning, and not just the first
    undefined_outcome = ""  # what the notation's own program then does, as a sentence after a space

    def show(self, rule: Rule) -> str:
        """Write a rule for a person to read, without its weight."""
        return rule.notation("→")

    def advise_start(self, category: str) -> str:
        """Say how to make a category the start symbol."""
        return f"write: %start {category}"

    def advise_undefined(self, name: str) -> str:
        """Say what to write for an undefined category, if it is a well-known mistake."""
        return ""

    def advise_word(self, text: str) -> str:
        """Name a word that was written as a category, and say how to write it."""
        return f"the word {Word(text)}, in quotes"

    def advise_empty(self) -> str:
        """Say how to write an alternative without words."""
        return "leave the alternative blank"


PLAIN_WORDING = Wording()
