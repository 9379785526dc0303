"""The public API. A name listed here keeps working in every later release."""

from workbench import language_model
from workbench.acquisition.automatic import Acquisition, acquire, acquire_steps
from workbench.acquisition.comparison import Comparison, Difference, compare, compare_steps
from workbench.acquisition.explanation import Repair
from workbench.acquisition.hypotheses import Hypothesis, Instance
from workbench.acquisition.impact import Impact, impact, impact_steps
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.ranking import Ranking
from workbench.acquisition.suggestion import suggest, suggest_steps
from workbench.formats.cfg import dump_grammar, dumps_grammar, load_grammar, loads_grammar
from workbench.formats.corpus import load_corpus, loads_corpus, tokenize
from workbench.formats.corpus_options import CorpusOptions
from workbench.formats.head_rules import load_head_rules
from workbench.formats.treebank import Treebank, TreebankEntry, load_treebank
from workbench.grammar.corpus import Corpus, Sentence
from workbench.grammar.grammar import Grammar
from workbench.grammar.lint import lint
from workbench.grammar.rules import Group, Repeat, Rule, Word
from workbench.grammar.trees import Tree
from workbench.parsing.coverage import Coverage, check, check_steps
from workbench.parsing.forest import ScoredTree
from workbench.parsing.parser import Parse, Parser
from workbench.parsing.unification.clash import Clash
from workbench.problems import InputError, Problem
from workbench.project.cluster import Cluster
from workbench.project.history import Decision
from workbench.project.project import Project
from workbench.report import html_report
from workbench.steps import Progress, finish
from workbench.training.learner import Learner
from workbench.training.options import TrainingOptions
from workbench.training.run import Training, make_learner, train, train_steps
from workbench.training.sampling import SentenceSource, generate
from workbench.training.trellis import Constituent, Trellis

__all__ = [
    "Acquisition",
    "Clash",
    "Cluster",
    "Comparison",
    "Constituent",
    "Corpus",
    "CorpusOptions",
    "Coverage",
    "Decision",
    "Difference",
    "GeneratorOptions",
    "Grammar",
    "Group",
    "Hypothesis",
    "Impact",
    "InputError",
    "Instance",
    "Learner",
    "Parse",
    "Parser",
    "Problem",
    "Progress",
    "Project",
    "Ranking",
    "Repair",
    "Repeat",
    "Rule",
    "ScoredTree",
    "Sentence",
    "SentenceSource",
    "Training",
    "TrainingOptions",
    "Tree",
    "Treebank",
    "TreebankEntry",
    "Trellis",
    "Word",
    "acquire",
    "acquire_steps",
    "check",
    "check_steps",
    "compare",
    "compare_steps",
    "dump_grammar",
    "dumps_grammar",
    "finish",
    "generate",
    "html_report",
    "impact",
    "impact_steps",
    "language_model",
    "lint",
    "load_corpus",
    "load_grammar",
    "load_head_rules",
    "load_treebank",
    "loads_corpus",
    "loads_grammar",
    "make_learner",
    "suggest",
    "suggest_steps",
    "tokenize",
    "train",
    "train_steps",
]
