"""Words that turn a command round. Letters cannot tell that "don't unlock the door" is far from "unlock the door"."""

from collections.abc import Container

# By language, since one's negation is another's everyday word: Portuguese "no" means "in the".
_NEGATIONS = {
    "af": "nie moenie",
    "ar": "لا",
    "bg": "не недей",
    "ca": "no",
    "cs": "ne",
    "da": "ikke aldrig",
    "de": "nicht nie niemals kein keine keinen",
    "el": "μη μην δεν",
    "en": "not don't dont never didn't doesn't won't shouldn't can't cannot",
    "es": "no nunca",
    "et": "ära",
    "fi": "älä",
    "fr": "pas jamais",
    "he": "אל לא",
    "hi": "मत नहीं",
    "hr": "ne nemoj",
    "hu": "ne nem",
    "id": "jangan tidak",
    "it": "non mai",
    "ms": "jangan tidak",
    "nb": "ikke aldri",
    "nl": "niet nooit geen",
    "pl": "nie",
    "pt": "não nunca",
    "ro": "nu",
    "ru": "не нельзя",
    "sk": "nie",
    "sl": "ne",
    "sr": "не немој ne nemoj",
    "sv": "inte aldrig",
    "uk": "не",
    "vi": "đừng không",
    "zh": "不要 别 別 唔好",
}
# "All lights except the bedroom" would do to the bedroom just what it should not.
_EXCEPTIONS = {
    "af": "behalwe",
    "bg": "освен",
    "ca": "excepte",
    "cs": "kromě",
    "da": "undtagen",
    "de": "außer ausser ausgenommen",
    "en": "except excluding",
    "es": "excepto salvo",
    "fi": "paitsi",
    "fr": "sauf excepté hormis",
    "he": "מלבד",
    "hr": "osim",
    "hu": "kivéve",
    "id": "kecuali",
    "it": "tranne eccetto",
    "ms": "kecuali",
    "nb": "unntatt bortsett",
    "nl": "behalve uitgezonderd",
    "pl": "oprócz wyjątkiem",
    "pt": "exceto excepto",
    "ro": "excepția",
    "ru": "кроме",
    "sk": "okrem",
    "sl": "razen",
    "sr": "осим osim",
    "sv": "utom förutom",
    "uk": "крім окрім",
    "vi": "trừ",
    "zh": "除了",
}
_UNSPACED = ("zh",)


def language_code(language: str) -> str:
    return language.partition("-")[0].lower() or "en"


def negation_in(text: str, language: str, usual: Container[str] = ()) -> str | None:
    """Find a negation or an exception in a sentence of a language, such as de-CH, unless it is a `usual` word."""
    code, text = language_code(language), text.casefold().replace("’", "'")
    words: Container[str] = text if code in _UNSPACED else [each.strip(".,!?;:") for each in text.split()]
    turning = f"{_NEGATIONS.get(code, '')} {_EXCEPTIONS.get(code, '')}".split()
    return next((each for each in turning if each in words and each not in usual), None)
