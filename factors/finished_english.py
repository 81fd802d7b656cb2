"""Translates English that is finished already, as that of a saved result is.

A sentence is matched against the catalogue's messages, and what stands in their places is taken
the same way. One that matches none stays English, whole: half of it would be worse.
"""

import re
from collections.abc import Callable, Collection, Iterator
from functools import cache
from string import Formatter
from typing import NamedTuple

from factors.language import SPOKEN, cached_by_language
from factors.language.catalogue import ENGLISH
from factors.spelling import chemical, printed_unit

_LONGEST, _MOST_SENTENCES, _MOST_PIECES = 3000, 6, 50
_NUMBER = r"[-−+]?\d[\d.,]*(?:e[-+]\d+)?%?"
# Without a word: figures, formulas and units.
_WORDLESS = re.compile(
    r"(?:CO₂e|NOx|\b(?:[mkGM]?[gt]|[cm]?m[²³]?|ha?|[kM]Wh)\b|/\w+|e[-+]\d|[^a-z])++"
)
_CITATION = re.compile(r"[A-Z]\S* ?\d+\.\d")
_AS_IT_IS = re.compile(
    r'"[^"]*"|“[^”]*”|[a-z][^\W_]*(?:[_.,][^\W_]+)+|\w+@\d+|m(?:ax|in)imum|exp|log|[a-z]'
)
# A number would keep its English marks, and a further sentence its English.
_NO_LABEL = re.compile(r"\d[.,]\d|[.?] [A-Z]")
_BETWEEN = re.compile(r"([,;:] | [-+−×/^] | ?[(\[]|[)\]]| )")
_SENTENCES = re.compile(r"(?<=[.?]) (?=\S)")
# Places that hold a citation or keys, whose digits are no number.
_CITED = dict.fromkeys(["table", "page", "code"], re.compile(r"\d\S*"))
_CITED |= dict.fromkeys(
    ["column", "given", "needed", "methods", "choices"], re.compile(r"\w+(, ?\w+)*")
)
# A sentence with this many letters of its own cannot be matched by chance.
_DISTINCT = 20


class _Text(str):
    """Fills a place as it is, whatever style of number the place has."""

    def __format__(self, _style: str) -> str:
        return str(self)


class _Found(NamedTuple):
    """A translation. Of several, that which takes the fewest pieces is the likeliest."""

    pieces: int
    text: str


class _Message(NamedTuple):
    english: str
    longest: str
    letters: int
    # The translation, which for a plural depends on the count.
    translated: Callable[[str], str]


def from_english(text: str, names: Collection[str] = ()) -> str:
    """A finished text in the language. `names` are the user's own, and stay as they are."""
    return text if SPOKEN.get() is ENGLISH else Translator(names)(text)


class Translator:
    """The same for many texts, whose parts it works out once."""

    def __init__(self, names: Collection[str] = ()) -> None:
        self._names = names
        self._whole, self._known = cache(self._find_whole), cache(self._find_known)
        self._sentence = cache(self._find_sentence)

    def __call__(self, text: str) -> str:
        """Sentence by sentence, with the longest run of them that is one message."""
        sentences, done = _SENTENCES.split(text), []
        while sentences:
            for count in range(min(len(sentences), _MOST_SENTENCES), 0, -1):
                if found := self._sentence(" ".join(sentences[:count])):
                    break
            done.append(found or sentences[0])
            del sentences[:count]
        return " ".join(done)

    def _find_sentence(self, text: str) -> str | None:
        if len(text) > _LONGEST:
            return None
        ended = text.endswith((".", "?"))
        found = self._known(text) or (self._message(text, with_strangers=True) if ended else None)
        return found.text if found else None

    def _find_known(self, text: str) -> _Found | None:
        whole = self._whole(text)
        # Sentences are not made by joining, so a long list within one is not tried twice.
        if whole and (whole.pieces == 1 or text.endswith(".")):
            return whole
        return min(filter(None, [whole, self._joined(text)]), default=None)

    def _find_whole(self, text: str) -> _Found | None:
        plain = _index()[0]
        if text in plain and text not in self._names:
            return _Found(1, plain[text])
        if not text or text in self._names or _AS_IT_IS.fullmatch(text):
            return _Found(1, text)
        if _WORDLESS.fullmatch(text) and not _CITATION.search(text):
            return _Found(1, _wordless(text))
        return self._message(text, with_strangers=False)

    def _message(self, text: str, with_strangers: bool) -> _Found | None:
        """Strangers are places that hold no words of ours: labels from the user's file."""
        for message in (each for each in _index()[1] if each.longest in text):
            loose = with_strangers and message.letters >= _DISTINCT
            for greedy in (False, True):
                found = _pattern(message.english, greedy).fullmatch(text)
                written = found.groupdict() if found else {}
                if written and len(places := dict(self._places(written, loose))) == len(written):
                    words = message.translated(written.get("count", ""))
                    filled = SPOKEN.get().filled(
                        words, {k: _Text(x.text) for k, x in places.items()}
                    )
                    return _Found(1 + sum(each.pieces for each in places.values()), filled)
        return None

    def _places(self, written: dict[str, str], loose: bool) -> Iterator[tuple[str, _Found]]:
        for name, text in written.items():
            cited = name in _CITED and _CITED[name].fullmatch(text)
            known = None if cited else self._known(text)
            if name != "source" and not cited and text in _index()[0]:
                known = _Found(1, _index()[0][text])  # A method has the name of its publication.
            if not (known or cited or (loose and not _NO_LABEL.search(text))):
                return
            yield name, known or _Found(1, text)

    def _in_brackets(self, text: str) -> _Found | None:
        """A sentence has no full stop there."""
        ended = None if self._whole(text) else self._whole(f"{text}.")
        return ended._replace(text=ended.text.rstrip(".")) if ended else self._whole(text)

    def _joined(self, text: str) -> _Found | None:
        """Names and terms with marks or spaces between them."""
        pieces = [*_BETWEEN.split(text), ""]
        reached = {0: _Found(0, "")}  # By the place of the next piece.
        for start in (each for each in range(0, len(pieces), 2) if each in reached):
            for end in range(start + 2, min(len(pieces), start + _MOST_PIECES) + 1, 2):
                part = "".join(pieces[start : end - 1])
                find = self._in_brackets if pieces[end - 1] == ")" else self._whole
                if part != text and (found := find(part)):
                    count, before = reached[start]
                    count += found.pieces + (pieces[end - 1] == " ")  # A space parts the least.
                    further = _Found(count, before + found.text + pieces[end - 1])
                    reached[end] = min(reached.get(end, further), further)
        return reached.get(len(pieces))


def _wordless(text: str) -> str:
    marks = SPOKEN.get().marks
    marked = re.sub(r"(?<=\d)[.,](?=\d)", lambda mark: mark[0].translate(marks), text)
    return printed_unit(marked) or marked


@cached_by_language(8)
def _index() -> tuple[dict[str, str], list[_Message]]:
    """The messages without places, also in lower case; and the others, the most distinct first."""
    language = SPOKEN.get()

    def message(english: str, translated: Callable[[str], str]) -> _Message:
        words = [text for text, *_place in Formatter().parse(english)]
        return _Message(english, max(words, key=len), sum(map(len, words)), translated)

    def plural(forms: tuple[str, str]) -> Callable[[str], str]:
        return lambda count: language.plural(*forms, int(re.sub(r"\D", "", count) or 1))

    # A step's name has had its formulas set with subscripts.
    messages = {chemical(key): chemical(text) for key, text in language.messages.items()}
    messages |= language.messages
    plain = {key: text for key, text in messages.items() if "{" not in key}
    found = [
        message(key, lambda _count, text=text: text)  # type: ignore[misc]
        for key, text in messages.items()
        if "{" in key and re.search("[a-z]", re.sub(r"\{.*?\}", "", key))
    ]
    found += [message(each, plural(forms)) for forms in language.plurals for each in forms]
    lowered = {key.lower(): text.lower() for key, text in plain.items()}
    return lowered | plain, sorted(found, key=lambda each: -each.letters)


@cache
def _pattern(english: str, greedy: bool) -> re.Pattern[str]:
    parts, seen = [], set()
    for text, name, style, _conversion in Formatter().parse(english):
        parts.append(re.escape(text))
        if name:
            anything = _NUMBER if style or name == "count" else ".+" if greedy else ".+?"
            parts.append(f"(?P={name})" if name in seen else f"(?P<{name}>{anything})")
            seen.add(name)
    return re.compile("".join(parts))
