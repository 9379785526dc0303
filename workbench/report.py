"""Self-contained web pages: a report on a grammar and its corpus, and what can be said.

Figures are imported where they are drawn: the API loads this module, and matplotlib would slow every command's start.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.ranking import Ranking
from workbench.evaluation.conflicts import conflicts
from workbench.evaluation.counting import count, count_text, totals_text
from workbench.evaluation.phrasebook import Phrases
from workbench.evaluation.usage import usage
from workbench.figures.labels import hypothesis_label
from workbench.figures.web_page import Markup, page, table, tag
from workbench.grammar.rules import Rule
from workbench.grammar.wording import Wording
from workbench.notations.registry import notation_of
from workbench.parsing.coverage import Coverage
from workbench.problems import counted, short_path
from workbench.project.corpora import file_names, place_text
from workbench.project.review import Decision
from workbench.training.run import Training

_TOP, _TREES, _MOST_FAILURES, _MOST_WORDS, _LONGEST_RULE = 20, 3, 200, 40, 120
_MOST_ROWS = 50  # of conflicts, and of unused rules


def html_report(
    ranking: Ranking,
    decisions: Sequence[Decision] = (),
    trainings: Mapping[str, Training] | None = None,
    notes: Mapping[Rule, str] | None = None,
) -> str:
    """HTML with the coverage, hypotheses, size, conflicts, unused rules, decisions and training. It loads nothing."""
    coverage = ranking.coverage
    names = (Path(source).name for source in (coverage.parser.grammar.source, coverage.corpus.source))
    sections = {
        "Coverage": _coverage(coverage),
        "Top hypotheses": _hypotheses(ranking),
        "Size": _size(coverage),
        "Conflicts": _conflicts(coverage),
        "Unused rules": _unused(coverage),
        "Decisions": _decisions(decisions, notes or {}, notation_of(coverage.parser.grammar)),
        "Training": _training(trainings or {}),
        "Failures": _failures(coverage),
    }
    return page(" on ".join(names), (tag("section", tag("h2", title), *parts) for title, parts in sections.items()))


def html_phrasebook(phrases: Sequence[Phrases]) -> str:
    """A page to print, with what can be said for each label. It loads nothing."""
    sections = []
    for is_own, title in (True, "Your own"), (False, "Built in"):
        if cards := [_card(each) for each in phrases if each.is_own == is_own]:
            heading = [tag("h2", title)] * (len(cards) < len(phrases))
            sections.append(tag("section", *heading, tag('div class="cards"', *cards)))
    return page("What can I say?", sections)


def _card(phrases: Phrases) -> Markup:
    title = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", re.sub("^Hass(?=[A-Z])", "", phrases.label))
    return tag("div", tag("h3", title), *(tag('p dir="auto"', each) for each in phrases.sentences))


def _coverage(coverage: Coverage) -> list[Markup]:
    grammar, ambiguous = coverage.parser.grammar, sum(parse.count > 1 for parse in coverage)
    unknown = Counter(word for parse in coverage for word in parse.unknown)
    facts = (
        f"{counted(ambiguous, 'sentence')} with several parses; {counted(len(unknown), 'unknown word')}. "
        f"The grammar has {counted(len(grammar.own.rules), 'rule')}, its words included."
    )
    if bad := [parse for parse in coverage if parse.sentence.expected is False]:
        let_in = sum(parse.is_accepted for parse in bad)
        facts += f" Of the {counted(len(bad), 'bad sentence')}, which should fail, {let_in:,} parse."
    words = [tag("code", f"{word} ×{count}") for word, count in unknown.most_common(_MOST_WORDS)]
    bar = tag(f'progress value="{coverage.accepted}" max="{max(coverage.total, 1)}"')
    return [tag('p class="headline"', coverage), bar, tag("p", facts), tag("p", *words)]


def _hypotheses(ranking: Ranking) -> list[Markup]:
    top = [each for each in map(ranking.__getitem__, ranking.entries()[:_TOP]) if each.gp >= 0.005]
    if not top:
        return [tag("p", "There are none.")]
    rows = ((rank, each.wording.show(each.rule), f"{each.gp:.2f}", each.reason) for rank, each in enumerate(top, 1))
    legend = "GP, global plausibility, is how likely a hypothesis is to be right, by the whole corpus."
    return [
        tag("p", legend),
        table(("#", "Hypothesis", "GP", "Why"), rows),
        *(_example(ranking, h) for h in top[:_TREES]),
    ]


def _example(ranking: Ranking, hypothesis: Hypothesis) -> Markup:
    from workbench.figures.export import inline_svg
    from workbench.figures.tree import tree_diagram

    instance = min(ranking.instances(hypothesis)[:5], key=lambda each: (each.defects, len(each.parse.tokens)))
    tree, rules = ranking.repair(instance)
    diagram = tree_diagram([tree], lambda node: "new" if node.rule in rules else None)
    caption = f"“{instance.parse.sentence}” with {hypothesis_label(hypothesis, _LONGEST_RULE)}"
    return tag("figure", Markup(inline_svg(diagram)), tag("figcaption", caption))


def _size(coverage: Coverage) -> list[Markup]:
    from workbench.figures.counts import counts_diagram
    from workbench.figures.export import inline_svg

    counts, show = count(coverage.parser.grammar), notation_of(coverage.parser.grammar).show
    shown = counts.phrasings or counts
    rows = (
        (_place(rule.source, rule.line, coverage), show(rule), count_text(n)) for rule, n in shown.largest_rules()[:10]
    )
    return [
        tag("p", f"The grammar has {totals_text(counts)}. A sentence has one derivation for each of its parses."),
        tag("figure", Markup(inline_svg(counts_diagram(shown)))),
        table(("Line", "Largest rules", "Phrasings" if shown.are_phrasings else "Derivations"), rows),
    ]


def _conflicts(coverage: Coverage) -> list[Markup]:
    found = conflicts(coverage.parser)
    rows = [(_place(each.source, each.line, coverage), each.message) for each in found.problems]
    return [*_long_table(("Line", "Conflict"), rows, "None were found."), tag("p", found.method)]


def _unused(coverage: Coverage) -> list[Markup]:
    found, show = usage(coverage), notation_of(coverage.parser.grammar).show
    parts: dict[Rule, int] = Counter(each.rule for each in found.unused if each.path)
    whole = [each.rule for each in found.unused if not each.path]
    rules = [(rule, "all") for rule in sorted(whole, key=lambda rule: rule.word is not None)]
    rules[:0] = [(rule, counted(number, "alternative")) for rule, number in parts.items()]
    rows = [(_place(rule.source, rule.line, coverage), show(rule), what) for rule, what in rules]
    return [tag("p", f"{found}."), *_long_table(("Line", "Rule", "Unused"), rows, "")]


def _long_table(header: Sequence[str], rows: Sequence[Sequence[object]], if_empty: str) -> list[Markup]:
    rest = [tag("p", f"And {len(rows) - _MOST_ROWS:,} more.")] if len(rows) > _MOST_ROWS else []
    return [table(header, rows[:_MOST_ROWS]) if rows else tag("p", if_empty), *rest]


def _place(source: str, line: int, coverage: Coverage) -> str:
    """A line of the grammar, after the end of its file's path unless the grammar is named after that file."""
    is_only = source in ("", coverage.parser.grammar.source) and coverage.parser.grammar.rules[-1].source in (
        "",
        source,
    )
    return str(line) if is_only else f"{short_path(source)}:{line}"


def _decisions(decisions: Sequence[Decision], notes: Mapping[Rule, str], wording: Wording) -> list[Markup]:
    rows = [
        (
            number,
            "accepted" if each.accepted else "rejected",
            "; ".join(map(wording.show, each.rules or [each.hypothesis])),
            notes.get(each.hypothesis, ""),
        )
        for number, each in enumerate(decisions, 1)
    ]
    return [table(("#", "Decision", "Rule", "Note"), rows) if rows else tag("p", "None have been made.")]


def _training(trainings: Mapping[str, Training]) -> list[Markup]:
    from workbench.figures.export import inline_svg
    from workbench.figures.plots import Series, curves

    if not trainings:
        return [tag("p", "No training has been run.")]
    series = [Series(name, each.curve, style) for style, (name, each) in enumerate(trainings.items())]
    rows = (
        (name, each.sentences, each.iterations, *(f"{each.curve[at][1]:,.1f}" for at in (0, -1)), each.stopped)
        for name, each in trainings.items()
    )
    plot = Markup(inline_svg(curves(series, "iteration", "log-likelihood")))
    return [tag("figure", plot), table(("Method", "Sentences", "Iterations", "Before", "After", "End"), rows)]


def _failures(coverage: Coverage) -> list[Markup]:
    wrong = [
        p
        for p in coverage
        if not p.sentence.ignored and (not p.as_expected or (not p.parsed and p.sentence.is_evidence))
    ]
    if not wrong:
        return [tag("p", "Every sentence behaves as it should.")]
    names = file_names(coverage.corpus)
    rows = ((place_text(parse.sentence, names), parse.sentence, parse.remark) for parse in wrong[:_MOST_FAILURES])
    rest = [tag("p", f"And {len(wrong) - _MOST_FAILURES:,} more.")] if len(wrong) > _MOST_FAILURES else []
    return [table(("Line", "Sentence", "Why"), rows), *rest]
