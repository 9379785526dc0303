"""The rules and alternatives that no sentence of a corpus uses."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from workbench.evaluation.feature_derivations import option_paths
from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Steps, finish
from workbench.grammar.matching import Matching
from workbench.grammar.patterns import part_at
from workbench.grammar.rules import Path, Place, Rule
from workbench.notations.registry import notation_of
from workbench.parsing.coverage import Coverage
from workbench.training.learner import Model, tokens_of


class Unused(NamedTuple):
    """A rule that no sentence uses or, with a `path`, an alternative or optional part of one that some do."""

    rule: Rule
    path: Path
    place: Place | None


@dataclass(frozen=True, eq=False, repr=False)
class Usage:
    """How many of a grammar's rules, and of the alternatives and optional parts inside them, some sentence uses.

    `unused` lists the outermost of the others, in the order of the rules.
    """

    rules: int
    used_rules: int
    alternatives: int
    used_alternatives: int
    unused: tuple[Unused, ...]

    @cached_property
    def places(self) -> dict[str, list[Place]]:
        """Where the `unused` stand, by file."""
        found: dict[str, list[Place]] = {}
        for place in filter(None, (each.place for each in self.unused)):
            found.setdefault(place.source, []).append(place)
        return found

    def __str__(self) -> str:
        inner = f" and {self.used_alternatives:,} of {self.alternatives:,} alternatives" if self.alternatives else ""
        return f"The corpus uses {self.used_rules:,} of {self.rules:,} rules{inner}"

    def __repr__(self) -> str:
        return f"<Usage: {self}>"


def usage(coverage: Coverage, *, executor: Executor | None = None) -> Usage:
    """Find what of the grammar is used by any parse of a good sentence. With binding gold, the parse must fit it."""
    return finish(usage_steps(coverage, executor=executor))


def usage_steps(coverage: Coverage, *, executor: Executor | None = None) -> Steps[Usage]:
    """`usage`, as steps."""
    grammar = coverage.parser.grammar
    model = Model(grammar, executor, coverage.parser.compiled.tables)
    accepted = (parse.sentence for parse in coverage if parse.is_accepted)
    good = list(dict.fromkeys(tokens_of(sentence) for sentence in accepted if sentence.is_evidence))
    expected = yield from model.expect("Finding unused rules", model.weighed(model.parameters.uniform()), good)
    is_used, notation = (expected.counts > 0).tolist(), notation_of(grammar)
    inner = iter(is_used[len(grammar.rules) :])
    has_places = any(rule.positions for rule in grammar.rules)
    # A file's text can stand behind several rules or parts, and is used if any of them is.
    parts: dict[object, tuple[Unused, bool]] = {}
    mothers: dict[object, object] = {}
    for number, rule in with_pauses(enumerate(grammar.rules)):
        places, keys = notation.places(rule), dict[Path, object]()
        for path, used in [((), is_used[number]), *_options(rule, inner, grammar.matching)]:
            if (path in places or not has_places) and not notation.is_read_only(rule.source):
                key = keys[path] = (places.get(path) or (number, path), bool(path))
                first, was_used = parts.get(key) or (Unused(rule, path, places.get(path)), False)
                parts[key] = first, used or was_used
                above = (keys[path[:size]] for size in reversed(range(len(path))) if path[:size] in keys)
                mothers.setdefault(key, next(above, None))
    unused = (each for key, (each, used) in parts.items() if not used and (not mothers[key] or parts[mothers[key]][1]))
    rules, options = ([used for each, used in parts.values() if bool(each.path) == inside] for inside in (False, True))
    return Usage(len(rules), sum(rules), len(options), sum(options), tuple(unused))


def _options(rule: Rule, is_used: Iterator[bool], matching: Matching) -> list[tuple[Path, bool]]:
    """Take the next of `is_used` for each of a rule's options, and keep those that a person wrote."""
    options = ((path, used) for path, used in zip(option_paths(rule), is_used, strict=False) if path)
    return sorted((path, used) for path, used in options if not matching.is_implied(part_at(rule.rhs, path)))
