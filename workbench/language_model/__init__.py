"""Chelba and Jelinek's structured language model, with its trigram baselines.

The names below are the whole interface; the modules behind them may change.
"""

from workbench.language_model.model import LanguageModel
from workbench.language_model.scoring import ByModel, Scores, SentenceScore, load_sentences, score, score_steps
from workbench.language_model.search import Pruning
from workbench.language_model.smoothing import DEFAULT_SMOOTHING, Smoothing
from workbench.language_model.storage import load_model, save_model
from workbench.language_model.tracing import ExposedHead, PartialParse, Prediction, TraceStep, trace
from workbench.language_model.training import train, train_steps

__all__ = [
    "DEFAULT_SMOOTHING",
    "ByModel",
    "ExposedHead",
    "LanguageModel",
    "PartialParse",
    "Prediction",
    "Pruning",
    "Scores",
    "SentenceScore",
    "Smoothing",
    "TraceStep",
    "load_model",
    "load_sentences",
    "save_model",
    "score",
    "score_steps",
    "trace",
    "train",
    "train_steps",
]
