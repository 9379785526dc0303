"""Words that change what a command asks for, so that a template must not merely let them pass."""

from workbench.meaning.negation import language_code

# "Two degrees lower" is not "to two degrees".
_RELATIVE = {
    "da": "op ned højere lavere varmere koldere mere mindre",
    "de": "um hoch rauf runter herauf herunter höher niedriger tiefer wärmer kälter kühler heller dunkler "
    "lauter leiser mehr weniger",
    "en": "by up down higher lower warmer cooler colder brighter dimmer darker louder quieter more less",
    "es": "más menos",
    "fr": "plus moins",
    "it": "più meno",
    "nb": "opp ned høyere lavere varmere kaldere mer mindre",
    "nl": "omhoog omlaag hoger lager warmer kouder feller donkerder harder zachter meer minder",
    "pl": "więcej mniej wyżej niżej cieplej chłodniej",
    "pt": "mais menos",
    "ru": "больше меньше выше ниже теплее холоднее",
    "sv": "upp ner högre lägre varmare kallare mer mindre",
}
# "The light upstairs" is not the one in this room.
_PLACES = {
    "da": "ude udenfor ovenpå nedenunder",
    "de": "draußen draussen oben unten nebenan",
    "en": "outside outdoors upstairs downstairs",
    "es": "fuera afuera arriba abajo",
    "fr": "dehors extérieur étage l'extérieur l'étage",
    "it": "fuori sopra sotto",
    "nb": "ute oppe nede",
    "nl": "buiten boven beneden",
    "pl": "zewnątrz górze dole",
    "pt": "fora",
    "ru": "снаружи улице наверху внизу",
    "sv": "ute utomhus uppe nere",
}


def relative_words(language: str) -> frozenset[str]:
    """Return the words by which a number beside them is the amount of a change."""
    return frozenset(_RELATIVE.get(language_code(language), "").split())


def place_words(language: str) -> frozenset[str]:
    """Return the words for a part of a home that need no name of an area."""
    return frozenset(_PLACES.get(language_code(language), "").split())
