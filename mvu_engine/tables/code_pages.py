"""Guessing a legacy code page from the few words that a table of numbers has.

Statistical detectors need sentences. Here each code page is first asked whether it turns the
bytes into words at all, and the detector only chooses among those that do equally well.
"""

import re

from charset_normalizer import from_bytes

_LATIN = ("cp1252", "cp1250", "cp1254", "mac_roman")
_OTHER_ALPHABETS = ("cp1251", "cp1253", "cp1255", "cp1256")
# For each, a narrower standard and the first bytes there of punctuation and everyday characters.
_EAST_ASIAN = {
    "cp949": ("euc_kr", {*range(0xA1, 0xA4), *range(0xB0, 0xC9)}),
    "gb18030": ("gb2312", {*range(0xA1, 0xA4), *range(0xB0, 0xD8)}),
    "cp932": ("shift_jis", set(range(0x81, 0x99))),
    "big5": ("big5", set(range(0xA1, 0xC7))),
}
CODE_PAGES = (_LATIN[0], *_EAST_ASIAN, *_OTHER_ALPHABETS, *_LATIN[1:])
"""Of those that fit equally well, the earliest is taken."""

_SYMBOLS = set("°µ€£§²³±–—‘’“”«»½¼…×·‰©®™\xa0")
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f]+")


def guess_code_page(raw: bytes) -> str:
    fields = dict.fromkeys(re.split(rb'[,;\t\r\n"]', raw))
    sample = b" ".join([field[:200] for field in fields if not field.isascii()][:300])
    fits = {page: _share_of_words(sample.decode(page, "replace"), page) for page in CODE_PAGES}
    best = [page for page in CODE_PAGES if fits[page] == max(fits.values())]
    if len(sample) > 60 and best[0] != "cp1252":
        match = from_bytes(sample, cp_isolation=best).best()
        if match is not None and match.coherence > 0:
            return match.encoding
    return best[0]


def _share_of_words(text: str, page: str) -> float:
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    return sum(_is_word(word, page) for word in words) / max(len(words), 1)


def _is_word(word: str, page: str) -> bool:
    foreign = [letter for letter in word if not letter.isascii()]
    if page in _EAST_ASIAN:
        standard, common = _EAST_ASIAN[page]
        n_common = sum(letter.encode(standard, "replace")[0] in common for letter in foreign)
        return n_common >= 0.9 * len(foreign)
    if _SYMBOLS.issuperset(foreign):
        return len(foreign) <= 2
    word = word.strip("‘’“”«»…\xa0").replace("’", "").replace("\xa0", "")
    if not word.isalpha() or word[1:] not in (word[1:].lower(), word.upper()[1:]):
        return False
    if page in _LATIN:
        return len(foreign) <= max(1, 0.75 * len(word))
    return len(foreign) >= len(word)
