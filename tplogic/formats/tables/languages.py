"""The words of `languages.toml`, and headers in English."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations
from pathlib import Path

_LANGUAGES = tomllib.loads(Path(__file__).with_name("languages.toml").read_text(encoding="utf-8"))
_ACCENT = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[a-z0-9#%]+|[^\W\da-z_]+")
UNSPACED = re.compile("[\u3040-\u9fff\uac00-\ud7af]")
"""Chinese, Japanese and Korean, whose words need no space between them."""
MONTHS = [language["months"].split() for language in _LANGUAGES.values() if "months" in language]


def entries(section: str) -> Iterator[tuple[str, str]]:
    """Each word in that section of any language, with its English."""
    for language in _LANGUAGES.values():
        for meaning, words in language.get(section, {}).items():
            for word in words.split(","):
                yield word.strip(), meaning


def words_for(meaning: str) -> frozenset[str]:
    """What a cell may hold for this English word."""
    return frozenset(word for word, english in entries("cells") if english == meaning)


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ACCENT.sub("", unicodedata.normalize("NFKD", text)))


def _key(phrase: str) -> str:
    return re.sub(r"[ /-]", "", unaccented(phrase).casefold())


# A letter such as the t of `Time (t)` is a unit only beside a number.
_ENGLISH = {_key(word): unit for word, unit in entries("units") if len(word) > 1 or not word.isascii()}
_ENGLISH |= {_key(word): "working" for word in words_for("working")}
_ENGLISH |= {_key(word): meaning for word, meaning in entries("headers")}
_STEMS = {word[:-1]: meaning for word, meaning in _ENGLISH.items() if word.endswith("*")}
_HOURS = "|".join(word for word, unit in entries("units") if unit == "hour")
_LONGEST_PHRASE = 5


def known_words(text: str) -> int:
    """How many words outside ASCII in `text` are those of headers."""
    words = {
        word for word in _WORD.findall(unaccented(text).casefold()) if len(word) > 1 and not word.isascii()
    }
    return sum(all(map(str.isascii, _meanings(word))) for word in words if len(word) < 40)


def header_words(header: str) -> list[str]:
    """The words of a header in English, without case, accents or punctuation.

    >>> header_words("Durée (jours)"), header_words("前置任务"), header_words("TaskID")
    (['duration', 'day'], ['predecessors', 'task'], ['task', 'id'])
    """
    return list(_translated(header)[0])


def is_foreign(header: str) -> bool:
    return _translated(header)[1]


def word_orders(header: str) -> list[list[str]]:
    """The English words of a header, in each order that they may have had in English."""
    words, foreign = _translated(header)
    return [list(order) for order in (permutations(words) if foreign and len(words) < 5 else [words])]


@lru_cache(maxsize=4096)
def _translated(header: str) -> tuple[tuple[str, ...], bool]:
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unaccented(header[:200].replace("°", "o"))).casefold()
    # In Japanese and Korean one word means both time and hours. In brackets it is the unit.
    words = _WORD.findall(plain if plain.isascii() else re.sub(rf"\((?:{_HOURS})\)", " hours", plain))
    found: list[str] = []
    at = 0
    while at < len(words):
        for stop in range(min(at + _LONGEST_PHRASE, len(words)), at + 1, -1):
            phrase = "".join(words[at:stop])
            if phrase in _ENGLISH and (len(phrase) > 4 or not phrase.isascii()):
                found.append(_ENGLISH[phrase])
                at = stop
                break
        else:
            found += _meanings(words[at])
            at += 1
    english = " ".join(word for word in found if word != "filler").split()
    if set(english) <= set(words):
        return tuple(word for word in words if word.isascii()), False
    return tuple(dict.fromkeys(english)), True


@lru_cache(maxsize=4096)
def _meanings(word: str) -> tuple[str, ...]:
    """What a word or a compound means. What is not known stays as it is."""
    if whole := _compound(word):
        return whole
    if stem := next((word[:stop] for stop in range(len(word), 3, -1) if word[:stop] in _STEMS), None):
        return (_STEMS[stem],)
    if UNSPACED.match(word):
        # One character among unknown ones is more likely a part of them than a word.
        for at in range(len(word) - 1):
            for stop in range(min(at + 8, len(word)), at + 1, -1):
                if word[at:stop] in _ENGLISH:
                    return word[:at], _ENGLISH[word[at:stop]], *_meanings(word[stop:])
    return (word,)


@lru_cache(maxsize=4096)
def _compound(word: str) -> tuple[str, ...]:
    """The meanings of the known words that make up all of `word`, each perhaps with an s after it."""
    shortest = 1 if UNSPACED.match(word) else min(len(word), 3)
    for stop in range(len(word), max(shortest, 1) - 1, -1):
        meaning = _ENGLISH.get(word[:stop])
        if meaning is None or (meaning == "filler" and word.isascii() and stop < len(word)):
            continue
        if word[stop:] in ("", "s"):
            return (word if meaning == word[:stop] else meaning,)
        if rest := _compound(word[stop:]) or _compound(word[stop:].removeprefix("s")):
            return meaning, *rest
    return ()
