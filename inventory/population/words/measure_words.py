"""Whether some words count animals, or else their farms, their products or their slaughter."""

from inventory.population.words.label_words import Word, words_of

NO_HERD = "no_herd"
# Words that may or may not name another measure: "Goats, milk" and "Private farms".
PRODUCT, HOLDER = "product", "holder"
_NEAR = 3  # Words.


def measure_of(words: list[Word]) -> str:
    """What is counted, by word order: "cattle on farms" are animals, "farms with goats" not."""
    if _places(words, NO_HERD):
        return NO_HERD
    animals = [at for at, word in enumerate(words) if word.families]
    for at in _places(words, HOLDER):
        located = any(at - _NEAR <= each < at for each in _places(words, "at"))
        if not located and (found := _of_holders(words, at, animals)):
            return found
    for at in _places(words, PRODUCT)[:1]:
        if any(at < each <= at + _NEAR for each in animals):
            return NO_HERD if at + 1 in _places(words, "link") else ""
        return PRODUCT
    return ""


def _places(words: list[Word], trait: str) -> list[int]:
    return [at for at, word in enumerate(words) if trait in word.traits]


def _of_holders(words: list[Word], at: int, animals: list[int]) -> str:
    counted = any(at - _NEAR <= each <= at + 1 for each in _places(words, "count"))
    if not animals:
        alone = all(word.known and not set(word.traits) - {HOLDER, "link"} for word in words)
        return NO_HERD if counted or alone or at + 1 in _places(words, "with") else HOLDER
    # "Predios porcinos" are farms, but "farm rabbits" are not.
    leads = words[at].text.endswith("s") and all(each.text == "total" for each in words[:at])
    first = at < animals[0] and (counted or leads or at + 1 in _places(words, "link"))
    return NO_HERD if first or at - 1 in animals else ""


def with_farms_as_strangers(words: list[Word]) -> list[Word]:
    """The words, with those about farms unknown: in "calves on dairy farms", "dairy" is."""
    for at in _places(words, HOLDER):
        if starts := [each for each in _places(words, "at") if at - _NEAR <= each < at]:
            between = words[starts[-1] + 1 : at]
            totals = [each for each in between if "total" in each.traits]
            kinds = [
                each.text for each in between if each.traits or each.families or not each.known
            ]
            unknown = [Word(each, known=False) for each in kinds]
            return [*words[: starts[-1] + 1], *(totals or unknown), *words[at:]]
    return words


def counts_holders(title: str) -> bool:
    """Whether a title is of farms and not of their animals: "Holdings with goats"."""
    words = [word for word in words_of(title) if NO_HERD not in word.traits]
    # Over a table, "Flocks" alone is what farms keep.
    told = [each.text for each in words if set(each.traits) - {"link"} or each.families]
    herds = told in (["flocks"], ["herds"])
    return bool(_places(words[:8], HOLDER)) and not herds and measure_of(words) == NO_HERD
