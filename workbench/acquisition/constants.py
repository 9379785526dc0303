"""The numbers that shape the ranking, each with its meaning. docs/methods.md has the formulas that use them.

Limits that only bound time or memory stand beside the code that they bound.
"""

# The paper's iteration, as published.
DELETION_RATIO = 0.1  # a link is deleted when its GP is below this share of its best sibling's
QUIET_CYCLES = 5  # the iteration halts after this many cycles without a deletion

# Fitting the grammar's own probabilities, before hypotheses are weighed against them.
EM_STEPS = 3
EM_PRIOR = 0.3  # the uses that each rule is credited with beforehand
EXTRA_DEMANDS = 0.5  # added to how often a category is a daughter
EXTRA_EXPANSIONS = 5.0  # added to how often it is a mother

# The prior odds of a new word, shared among the categories.
UNKNOWN_WORD = 1e-2
KNOWN_WORD = 1e-5
NO_CATEGORY = 0.1  # the chance that an unknown word belongs to no category, and that one then parses it by accident

# An unknown word's category by its spelling and its neighbours.
NEIGHBOUR_PRIOR = 2.0  # added to how often two categories stand side by side, and to how often they would by chance
GOLD_TAG = 1e4  # the factor for each time that the corpus itself gives the word a tag
LEAST_GUESS = 0.05  # from this probability a category is proposed even if it completes no parse
LENGTH = 0.5  # the power of the fit of its length, of which its shape and ending have told a part

# Closed classes, by their rate of words that are unknown or seen once, as a multiple of that rate overall.
CLOSED_GROWTH = 0.5  # below this a category is closed
GROWTH_PRIOR = 2.0  # added to a category's such words, and to those expected, so that a few tokens close nothing
FOUND_CLOSED, SET_CLOSED = 0.2, 0.04  # the factor on the GP of its entries; the second if a person has closed it

# The prior odds of a new rule.
NEW_RULES = 0.1  # that a mother is expected to lack, for each branching rule that it has
UNDEFINED_RULES = 10  # a category without any rule counts as having this many
BIGRAM, ANALOGY, RECURSION = 0.2, 0.8, 0.1  # the weights of the three models of a rule's shape
SWAP, ADD, DROP = 0.8, 0.15, 0.05  # within analogy: how a new rule's daughters differ from an old one's
UNLIKE_SWAPS = 0.3  # how far a swap may go beyond daughters seen in the same places
UNUSED_DAUGHTER = 10.0  # the factor for a daughter that no rule uses yet
UNARY_DAUGHTER = 0.02  # for one that has only stood alone under its mother, or is the otherwise unused start symbol
HEADLESS = 0.1  # for a rule without any of its mother's heads

# Feature grammars: fitting, and the prior odds of entries and rules.
FEATURE_PRIOR = 0.5  # the uses that each rule is credited with beforehand
FEATURE_DEMANDS = 2.0  # added to how often a category occurs
UNKNOWN_ENTRY = 0.1  # for an unknown word, shared among the templates
ALTERNATION = 0.05  # a known word's further entry, where other words with one of its entries have that too
NEAR_ENTRY = 0.005  # one that differs from an entry of the word in a single value
FURTHER_DIFFERENCE = 0.1  # the factor for each further value
RELAXED_COPY = 0.05  # a copy of a rule that lacks one of its constraints
EXISTING_SKELETON = 0.1  # the factor for a rule whose bare categories the grammar has already
LOST_GAP = 0.01  # for a mother with a slash that no daughter accounts for
EMPTY_DAUGHTER = 0.01  # for each daughter over no words
LEAST_TIGHTNESS = 0.01  # the lowest factor for a rule that lacks constraints which its relatives have

# Drawing a new rule's features from its sentences. A tie makes a feature of two categories equal.
CUSTOMARY_TIE = 0.5  # a tie is made if this share of the rules with both categories have it
UNCUSTOMARY_TIE = 4  # the sentences that must show a tie which the grammar never makes
SENTENCES_PER_OUTLIER = 8  # that must show an agreement, for each one that breaks it
COINCIDENCE = 0.01  # a value that all instances have is required if the chance of that is below this
LEAST_KEPT = 2 / 3  # the share of its sentences that a rule keeps when it is narrowed to shut bad ones out

# Edits beside new rules, in a grammar of categories that has patterns.
UNLIKE_ANY_RULE = 1e-6  # the prior odds of an edit or a long rule for which there is no such rule

# The selection among edits to templates.
SENTENCES = 1.7  # the factor on the log of the sum of the chances of an edit's sentences

# Fitting weights to the hypotheses that several sentences need. A PCFG ignores context, so sentences that share a
# construction also share its errors. Their evidence is therefore discounted, and the prior's weight grows with it.
EVIDENCE = 0.6  # the factor on the log-likelihood
PRIOR_GROWTH = 0.3  # a rule's prior counts as often as this power of its uses
LEAST_USES = 1.5  # what only one sentence wants gets no fitted weight
LEAST_DOUBT = 1e-3  # the chance that a sentence has some explanation beyond those that were found
OWN_SENTENCE = 0.3  # the LP from which a sentence counts as a hypothesis's own
VARIANT_SHARE = 0.6  # a rival that could take this share of a fitted hypothesis's uses is its variant

# From LP to GP. Fitted weights stand apart, in rank/confidence_weights.py.
COMPLETE, SPARSE = 0.03, 0.1  # the shares of sentences that no common rule explains, between which sparseness rises
TYPING_MISTAKE = -5.0  # added to the log odds of a hypothesis that writes what looks like one
LEAST_CORPUS = 100  # a smaller corpus counts as this large, since a few failures do not show a grammar to be sparse

# The user's brackets.
# Kinds of edit: the rules that build a new category, and those that use it.
JOINT_KINDS = CATEGORY_KIND, BRACKET_KIND = "category", "bracket"
BRACKET_RIGHT = 0.95  # the GP of the only rule that could build one
USE_RIGHT = 0.6  # that of the only rule that could use one
GENERALITY = 3.0  # the power of its repairs that the use of a new category weighs by
BRACKET_USES = 2.0  # the further sentences that one counts as
DENIED = -2.0  # added to the log odds of a rule for each span that it would make a wrong phrase of

# The list.
HARMFUL = 1e-3  # the factor on a hypothesis that lets a bad sentence in
CREDIBLE_CATEGORY = 0.1  # the share of a category's prior that another needs, for a bad sentence to decide between them
HARMFUL_SCORE = 0.05  # the highest score of such a one
LIKELY, LEAST_RIVAL = 0.25, 0.05  # the GPs from which a hypothesis counts as likely, and is named as a rival
PROBABLE = 0.5  # from this GP an entry is never folded under a less sure one
LEAST_SHOWN = 0.05  # entries below this GP are folded away
LEAST_GP = 1e-4  # below it a hypothesis counts as deleted

# Accepting without a person.
MIN_SENTENCES = 3  # that must need a rule
# The least GP, unless the user sets one. In a nearly complete grammar, a rule that is not the right one is mostly
# another form of it, and gains the same sentences. In a sparse grammar, or among templates, it lets in something else.
SAFE_RULE, SAFE_SPARSE_RULE, SAFE_EDIT, SAFE_WORD = 0.25, 0.6, 0.8, 0.5
# The least mean GP of the unknown words that are taken together. Nine in ten must be right, and the rest is a margin.
SAFE_WORDS = 0.93

# Typing mistakes. An unknown word that is seen once may be one. Seen more often, it must be this long, and the known
# word this many times as common.
TYPO_LENGTH, TYPO_RARITY = 6, 5
