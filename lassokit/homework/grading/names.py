"""Comparing names and ids as different systems, and spreadsheets, write them."""

import re
import unicodedata

from lassokit.homework.grading.sheets import tidy

# Letters that Unicode does not take for a plain letter with an accent.
PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe", "ð": "d"})


def words_of(name: str) -> list[str]:
    """A name's words, without accents, punctuation or the homework's number."""
    letters = unicodedata.normalize("NFKD", tidy(name).translate(PLAIN))
    bare = re.sub(r"[\u0300-\u036f'’]|\.ipynb$", "", letters)
    return [
        word for word in re.split(r"[\s_,.;:()\-]+", bare) if not re.fullmatch(r"(hw\d+)?", word)
    ]


def name_key(name: str) -> str:
    """The same for "Núñez, Ana" and "ana_nunez"."""
    return " ".join(sorted(words_of(name)))


def id_key(text: str) -> str:
    """The same for Brightspace's "#007", for "007", and for the 7 that Excel makes of it."""
    text = tidy(text).lstrip("#'=").strip('"')
    number = re.fullmatch(r"0*(\d+)([.,]0{1,2})?", text)
    return number[1] if number else text
