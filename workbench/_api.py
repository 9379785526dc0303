"""The public API. A name listed here keeps working in every later release."""

from workbench import language_model
from workbench.acquisition.automatic import Acquisition, acquire, acquire_steps
from workbench.acquisition.categories import RepeatedGroup, repeated_groups
from workbench.acquisition.hypotheses import Hypothesis, Instance, Repair
from workbench.acquisition.narrowing.questions import Question, Questions, questions, questions_steps
from workbench.acquisition.narrowing.tightening import Narrowing, Tightening, tighten, tighten_steps
from workbench.acquisition.new_words import NewWord, new_words
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.ranking import Ranking
from workbench.acquisition.steering import BracketQuestion, bracket_questions
from workbench.acquisition.suggestion import suggest, suggest_steps
from workbench.corpus.loading import load_corpus, loads_corpus, tokenize
from workbench.corpus.options import CorpusOptions
from workbench.evaluation.ambiguity import Ambiguity
from workbench.evaluation.audit import Audit, audit, audit_steps
from workbench.evaluation.comparison import Comparison, Difference, compare, compare_steps
from workbench.evaluation.conflicts import Conflicts, conflicts, conflicts_steps
from workbench.evaluation.counting import Counts, count
from workbench.evaluation.covering import Cover, cover
from workbench.evaluation.distinction import Distinction, Witness, distinguish, distinguish_steps
from workbench.evaluation.impact import Impact, impact, impact_steps
from workbench.evaluation.phrasebook import Phrases, phrasebook, phrasebook_steps
from workbench.evaluation.review import ChangeReview, review, review_steps
from workbench.evaluation.scores import BracketCounts, Scores, score
from workbench.evaluation.suite import Section, Tally, sections, tally
from workbench.evaluation.usage import Usage, usage, usage_steps
from workbench.execution.cluster import Cluster
from workbench.execution.steps import Progress, finish
from workbench.grammar.brackets import Bracket
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.normal_form import chomsky_normal_form
from workbench.grammar.rules import Group, Place, Repeat, Rule, Word
from workbench.grammar.sentences import Corpus, Sentence
from workbench.grammar.trees import Tree
from workbench.lessons.exercises import Exercise, Feedback
from workbench.lessons.lesson import Frame, Lesson
from workbench.lessons.slides import lesson_figures_steps, slides_steps
from workbench.lessons.storage import load_lesson, save_lesson
from workbench.lessons.worksheet import worksheet_steps
from workbench.marking.export import write_marks, write_marks_steps
from workbench.marking.feedback import html_feedback
from workbench.marking.hints import Hint
from workbench.marking.marking import Marking, mark, mark_steps
from workbench.marking.marks import Mark
from workbench.marking.reading import MarkingOptions
from workbench.meaning.encoder import Encoder, load_encoder, load_encoder_steps
from workbench.meaning.triage import Guess, SentenceGroup, Triage, triage, triage_steps
from workbench.notations.base import Conversion
from workbench.notations.changes import Change
from workbench.notations.conversion import convert
from workbench.notations.lint import lint
from workbench.notations.loading import dump_grammar, dumps_grammar, load_grammar, loads_grammar
from workbench.notations.names import Mention
from workbench.parsing.contest import Contender
from workbench.parsing.coverage import Coverage, check, check_steps
from workbench.parsing.feature_chart import Application, ChartEdge, FeatureChart
from workbench.parsing.forest import ScoredTree
from workbench.parsing.parser import Parse, Parser
from workbench.parsing.unification.clash import Clash, ClashSide
from workbench.problems import InputError, Problem
from workbench.project.project import Project
from workbench.project.review import Decision
from workbench.project.rewriting import mentions, rename_category, replace_text
from workbench.project.runs import Run, RunComparison, RunDifference, RunResult, Runs, compare_runs
from workbench.report import html_phrasebook, html_report
from workbench.training.learner import Learner
from workbench.training.options import TrainingOptions, usual_prior
from workbench.training.run import Training, make_learner, train, train_steps
from workbench.training.sampling import SentenceSource, generate
from workbench.training.trellis import Constituent, Trellis
from workbench.treebank.head_rules import load_head_rules
from workbench.treebank.reading import Treebank, TreebankEntry, load_treebank

__all__ = [
    "Acquisition",
    "Ambiguity",
    "Application",
    "Audit",
    "Bracket",
    "BracketCounts",
    "BracketQuestion",
    "Change",
    "ChangeReview",
    "ChartEdge",
    "Clash",
    "ClashSide",
    "Cluster",
    "Comparison",
    "Conflicts",
    "Constituent",
    "Contender",
    "Conversion",
    "Corpus",
    "CorpusOptions",
    "Counts",
    "Cover",
    "Coverage",
    "Decision",
    "Difference",
    "Distinction",
    "Edit",
    "Encoder",
    "Exercise",
    "FeatureChart",
    "Feedback",
    "Frame",
    "GeneratorOptions",
    "Grammar",
    "Group",
    "Guess",
    "Hint",
    "Hypothesis",
    "Impact",
    "InputError",
    "Instance",
    "Learner",
    "Lesson",
    "Mark",
    "Marking",
    "MarkingOptions",
    "Mention",
    "Narrowing",
    "NewWord",
    "Parse",
    "Parser",
    "Phrases",
    "Place",
    "Problem",
    "Progress",
    "Project",
    "Question",
    "Questions",
    "Ranking",
    "Repair",
    "Repeat",
    "RepeatedGroup",
    "Rule",
    "Run",
    "RunComparison",
    "RunDifference",
    "RunResult",
    "Runs",
    "ScoredTree",
    "Scores",
    "Section",
    "Sentence",
    "SentenceGroup",
    "SentenceSource",
    "Tally",
    "Tightening",
    "Training",
    "TrainingOptions",
    "Tree",
    "Treebank",
    "TreebankEntry",
    "Trellis",
    "Triage",
    "Usage",
    "Witness",
    "Word",
    "acquire",
    "acquire_steps",
    "audit",
    "audit_steps",
    "bracket_questions",
    "check",
    "check_steps",
    "chomsky_normal_form",
    "compare",
    "compare_runs",
    "compare_steps",
    "conflicts",
    "conflicts_steps",
    "convert",
    "count",
    "cover",
    "distinguish",
    "distinguish_steps",
    "dump_grammar",
    "dumps_grammar",
    "finish",
    "generate",
    "html_feedback",
    "html_phrasebook",
    "html_report",
    "impact",
    "impact_steps",
    "language_model",
    "lesson_figures_steps",
    "lint",
    "load_corpus",
    "load_encoder",
    "load_encoder_steps",
    "load_grammar",
    "load_head_rules",
    "load_lesson",
    "load_treebank",
    "loads_corpus",
    "loads_grammar",
    "make_learner",
    "mark",
    "mark_steps",
    "mentions",
    "new_words",
    "phrasebook",
    "phrasebook_steps",
    "questions",
    "questions_steps",
    "rename_category",
    "repeated_groups",
    "replace_text",
    "review",
    "review_steps",
    "save_lesson",
    "score",
    "sections",
    "slides_steps",
    "suggest",
    "suggest_steps",
    "tally",
    "tighten",
    "tighten_steps",
    "tokenize",
    "train",
    "train_steps",
    "triage",
    "triage_steps",
    "usage",
    "usage_steps",
    "usual_prior",
    "worksheet_steps",
    "write_marks",
    "write_marks_steps",
]
