"""Small grammars as courses and other tools write them, each with its meaning in NLTK's notation."""

import json

PLAIN = "S -> NP VP\nNP -> 'the' N | 'Bubo'\nN -> 'owl' | 'heron'\nVP -> 'hoots' | 'sees' NP"
WEIGHTED = "S -> NP VP [1]\nNP -> 'owls' [0.8] | 'herons' [0.2]\nVP -> 'hoot' [0.6] | 'see' NP [0.4]"
OPTIONAL = (
    "S -> NP VP\nNP -> Det? Adj* N\nVP -> V (NP | S)?\nDet -> 'a'\nAdj -> 'old'\nN -> 'owl' | 'heron'\nV -> 'sees'"
)
EMPTY = "S -> Det N\nDet -> 'the' |\nN -> 'owls' | 'herons'"
AGREEING = "s -> n[ARG1=?N] v[ARG1=?N]\nn[ARG1=sg] -> 'owl'\nn[ARG1=pl] -> 'owls'\nv[ARG1=sg] -> 'hoots'\nv -> 'saw'"

_BARE = PLAIN.replace("'", "")
_ROWS = [("S", "NP VP", 1.0), ("NP", "owls", 0.8), ("NP", "herons", 0.2), ("VP", "hoot", 0.6), ("VP", "see NP", 0.4)]
_LEXICON = "Det -> 'a'\nAdj -> 'old'\nN -> 'owl' | 'heron'\nV -> 'sees'\n"
_CODE = f'import nltk  # -> "it\'s"\n\nbirds = nltk.CFG.fromstring("""\n{PLAIN}\n    """)\nprint("a -> b")\n'


def _rows(frame):
    return "".join(frame.format(*row) + "\n" for row in _ROWS)


def _lines(frame, text=PLAIN):
    return "".join(frame.format(line, number) + "\n" for number, line in enumerate(text.split("\n"), 1))


def _notebook(code):
    cells = [{"cell_type": "markdown", "source": ['"""S -> A\\nA -> \'b\'"""']}]
    cells.append({"cell_type": "code", "outputs": [{"text": ["S -> NP VP"]}], "source": code.splitlines(True)})
    return json.dumps({"cells": cells, "nbformat": 4}, indent=1)


CASES = {
    "unquoted": (_BARE, PLAIN),
    "unquoted, tight": (_BARE.replace(" | ", "|").replace(" -> ", "->") + "\n", PLAIN),
    "partly quoted": (PLAIN.replace("'owl' | 'heron'", "owl | heron").replace("'Bubo'", "Bubo"), PLAIN),
    "lexicon with commas": ("S → NP VP\nNP → the N | Bubo\nVP → hoots | sees NP\n\nLexicon:\nN: owl, heron\n", PLAIN),
    "lexicon in braces": (
        _BARE.replace("owl | heron", "{owl, heron}"),
        PLAIN.replace("'owl' | 'heron'", "('owl' | 'heron')"),
    ),
    "words first": ("S -> NP VP\nNP -> the N | Bubo\nVP -> hoots | sees NP\nowl : N\nheron: N\n", PLAIN),
    "probabilities as P()": (_rows("P({} -> {}) = {}"), WEIGHTED),
    "probabilities with their condition": (_rows("q({0} -> {1} | {0}) = {2}"), WEIGHTED),
    "plus signs": ("S → NP + VP\nNP → the + N | Bubo\nN → owl, heron\nVP → hoots | sees + NP\n", PLAIN),
    "tight plus signs": ("S -> NP+VP\nNP -> the+N | Bubo\nN -> owl | heron\nVP -> hoots | sees+NP\n", PLAIN),
    "plus signs in brackets": (
        "S -> NP + VP\nNP -> (Det +) N\nVP -> V (+ NP)\nDet -> a\nN -> owl | heron\nV -> sees\n",
        "S -> NP VP\nNP -> Det? N\nVP -> V NP?\nDet -> 'a'\nN -> 'owl' | 'heron'\nV -> 'sees'",
    ),
    **{
        f"lexicon with '{slash}'": (
            "S -> Det N V\nDet -> the/a\nN -> owl/heron/wren\nV -> hoots/sleeps\n".replace("/", slash),
            "S -> Det N V\nDet -> 'the' | 'a'\nN -> 'owl' | 'heron' | 'wren'\nV -> 'hoots' | 'sleeps'",
        )
        for slash in ("/", " / ")
    },
    "e for nothing": ("S -> a S b | T\nT -> c T | e\n", "S -> 'a' S 'b' | T\nT -> 'c' T |"),
    "numbered": (_lines("{1}. {0}"), PLAIN),
    "numbered in brackets": (_lines("({1}) {0}", _BARE), PLAIN),
    "numbered by a column": (_lines("{1}\t{0}"), PLAIN),
    "bullets": (_lines("- {0}", _BARE), PLAIN),
    "slashes": (_lines("{0}  // it's rule {1}"), PLAIN),
    "percent": ("% birds\n" + _lines("{0}  % rule {1}", _BARE), PLAIN),
    "block comment": ("/* A -> 'b'\n */\n" + PLAIN, PLAIN),
    "semicolons": (_lines("{0};"), PLAIN),
    "semicolons on one line": (PLAIN.replace("\n", "; "), PLAIN),
    "full stops": (_lines("{0}.", _BARE), PLAIN),
    "bars last": (PLAIN.replace(" | ", " |  # or\n    ") + "\n", PLAIN),
    "bars first": (_BARE.replace(" | ", "  # or\n   | ") + "\n", PLAIN),
    "arrows again": (_BARE.replace(" | ", "\n   -> ") + "\n", PLAIN),
    "start alone": ("S\n" + "\n".join(PLAIN.split("\n")[::-1]), PLAIN),
    "start named": ("Start symbol: S\n" + "\n".join(_BARE.split("\n")[::-1]), PLAIN),
    "sorted": ("\n".join(sorted(_BARE.split("\n"))), PLAIN),
    "printed": ("Grammar with 4 productions (start state = S)\n" + _lines("    {0}"), PLAIN),
    "printed list": (
        "[S -> NP VP, NP -> 'owls', NP -> 'a' NP, VP -> 'hoot']",
        "S -> NP VP\nNP -> 'owls' | 'a' NP\nVP -> 'hoot'",
    ),
    "epsilon": (EMPTY.replace("|\n", "| epsilon\n"), EMPTY),
    "epsilon, unquoted": (EMPTY.replace("|\n", "| ε\n").replace("'", ""), EMPTY),
    "optional": ("S -> NP VP\nNP -> (Det) (Adj+) N\nVP -> V ({NP/S})\n" + _LEXICON, OPTIONAL),
    "optional, unquoted": (
        "S -> NP VP\nNP -> (Det) (Adj)* N\nVP -> V ({NP | S})\n" + _LEXICON.replace("'", ""),
        OPTIONAL,
    ),
    "optional, unquoted, with a slash": (
        "S -> NP VP\nNP -> (Det) (Adj+) N\nVP -> V ({NP/S})\n" + _LEXICON.replace("'", ""),
        OPTIONAL,
    ),
    "optional in square brackets": ("S -> NP VP\nNP -> [Det] Adj* N\nVP -> V [NP | S]\n" + _LEXICON, OPTIONAL),
    "arithmetic": (
        "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id",
        "E -> E '+' T | T\nT -> T '*' F | F\nF -> '(' E ')' | 'id'",
    ),
    "letters": ("S -> aSb | A\nA -> cA | ε\n", "S -> 'a' S 'b' | A\nA -> 'c' A |"),
    "digits among letters": ("S -> 0S1 | 01\n", "S -> '0' S '1' | '0' '1'"),
    "primes and clitics": (
        "S -> N' 's N' | don't\nN' -> owl | N' 'd\n",
        "S -> N' \"'s\" N' | \"don't\"\nN' -> 'owl' | N' \"'d\"",
    ),
    "treebank tags": (
        "S -> NP , NP .\nNP -> PRP$ NN\nPRP$ -> my\nNN -> % | cup\n, -> ,\n. -> .\n",
        "S -> NP , NP .\nNP -> PRP$ NN\nPRP$ -> 'my'\nNN -> '%' | 'cup'\n, -> ','\n. -> '.'",
    ),
    "features": ("// birds\n" + AGREEING.replace("'", ""), AGREEING),
    **{
        f"weights in {frame!r}": (_rows(frame), WEIGHTED)
        for frame in (
            "{} -> {} # {}",
            "{} -> {}  // p={}",
            "{} -> {} {}",
            "{} -> {} ; {}",
            "{} -> {} ({})",
            "{} -> {}, {}",
            "{} -> {} : {}",
            "{} -> {} [{}]",
            "{0} -> [{2}] {1}",
            "{0} -> {2} {1}",
            "{2} {0} --> {1}",
            "[{2}] {0} -> {1}",
            "{2}\t{0}\t{1}",
            "{}\t{}\t{}",
            "{} {} {}",
            "{},{},{}",
        )
    },
    "weights in a list": ("S -> NP VP 1.0\nNP -> 'owls' 0.8 | 'herons' 0.2\nVP -> 'hoot' 0.6 | 'see' NP 0.4", WEIGHTED),
    "percentages": ("S -> NP VP 100%\nNP -> owls 80%\nNP -> herons 20%\nVP -> hoot 60% | see NP 40%\n", WEIGHTED),
    "fractions": (WEIGHTED.replace("0.8", "4/5").replace("0.2", "1/5"), WEIGHTED),
    "decimal commas": (_rows("{} -> {} {}").replace(".", ","), WEIGHTED),
    "decimal commas first": (_rows("{2} {0} -> {1}").replace(".", ","), WEIGHTED),
    "header": ("lhs,rhs,prob\n" + _rows("{},{},{}"), WEIGHTED),
    "title over columns": ("```txt\nBird grammar\n" + _rows("{2}\t{0}\t{1}") + "```\n", WEIGHTED),
    "no-break spaces": (_BARE.replace(" ", "\xa0"), PLAIN),
    "lark": ("S: NP VP\nNP: Det? Adj* N\nVP: V (NP | S)?\n" + _LEXICON.replace(" ->", ":"), OPTIONAL),
    "title": ("My grammar of birds\nJane Doe, week 3\n\n" + _BARE, PLAIN),
    "weighted start": ("S ; 1.0\n" + _rows("{} -> {} ; {}"), WEIGHTED),
    "logarithms": (
        "S -> N N 0.0\nN -> owl -1.0\nN -> heron -2.0\nN -> N N -2.0\n",
        "S -> N N\nN -> 'owl' [2] | 'heron' [1] | N N [1]",
    ),
    "counts": (
        "5 NONTERMINAL S\n4 UNARYRULE NP owls\n1 UNARYRULE NP herons\n5 BINARYRULE S NP VP\n3 UNARYRULE VP hoot\n",
        "S -> NP VP\nNP -> 'owls' [4] | 'herons' [1]\nVP -> 'hoot'",
    ),
    "columns": ("S\tNP VP\nNP\tthe N\nNP\tBubo\nN\towl\nN\theron\nVP\thoots\nVP\tsees NP\n", PLAIN),
    "bnf": (
        "<S> ::= <NP><VP>\n<NP> ::= the <N>\n       | Bubo\n<N> ::= owl | heron\n<VP> ::= hoots | sees <NP>\n",
        PLAIN,
    ),
    "bnf with spaces": ('<a b> ::= "x" <c d> | <empty>\n<c d> ::= "y" | <a b>\n', "a_b -> 'x' c_d |\nc_d -> 'y' | a_b"),
    "ebnf": (
        "(* birds *)\nS = NP, VP;\nNP = [Det], {Adj},\n  N;\nVP = V, [NP | S];\n"
        'Det = "a";\nAdj = "old";\nN = "owl" | "heron";\nV = "sees";\n',
        OPTIONAL,
    ),
    "ebnf with spaces": (
        's = noun phrase, "hoots";\nnoun phrase = "the", noun | "Bubo";\nnoun = "owl" | "heron";\n',
        "s -> noun_phrase 'hoots'\nnoun_phrase -> 'the' noun | 'Bubo'\nnoun -> 'owl' | 'heron'",
    ),
    "yacc": (
        "%{\nint x = 1;\n%}\n%start S\n%%\nN : 'owl' { $$ = 1; }\n  | 'heron'\n  ;\nS : NP VP ;\n"
        "NP : 'the' N | 'Bubo' ;\nVP : 'hoots' | 'sees' NP ;\n%%\nint main() { a: b; }\n",
        PLAIN,
    ),
    "antlr": (
        "grammar Birds;\nS\n  : NP VP EOF\n  ;\nNP : d=Det? Adj* N # Phrase\n ;\nVP : V (NP | S)? ;\n"
        + _lines("{0} ;", _LEXICON.strip()).replace("->", ":")
        + "WS : [ \\t]+ -> skip ;\n",
        OPTIONAL,
    ),
    "dcg": (
        ":- use_module(x).\ns --> np, vp. % it's\nnp --> [the], n ; ['Bubo'].\nn --> [owl].\nn --> \"heron\".\n"
        "vp --> [hoots].\nvp -->\n    [sees],\n    np.\ngo(X) :- s(X, []).\n",
        "s -> np vp\nnp -> 'the' n | 'Bubo'\nn -> 'owl' | 'heron'\nvp -> 'hoots' | 'sees' np",
    ),
    "dcg with arguments": (
        "s --> n(N), v(N).\nn(sg) --> [owl].\nn(pl) --> [owls].\nv(sg) --> [hoots].\nv(_) --> [saw].\n",
        AGREEING,
    ),
    "python": (_CODE, PLAIN),
    "python, on one line": (f"g = CFG.fromstring({PLAIN!r})\n", PLAIN),
    "python, joined": ("g = CFG.fromstring(\n" + _lines('    "{0}\\n"') + ")\n", PLAIN),
    "python, unquoted": (f"rules = '''{_BARE}'''\n", PLAIN),
    "python, a list": ("rules = [\n" + _lines('    "{0}",') + "]\n", PLAIN),
    "python, a sum": ('B = """\n{1}\n"""\nA = """\n{0}"""\ng = f(A + B)\n'.format(*PLAIN.split("\n", 1)), PLAIN),
    "notebook": (_notebook(_CODE), PLAIN),
}
