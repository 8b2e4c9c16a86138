"""The count of a chapter's words."""

import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from tools.reading_load import open_words


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["Let $a + b$ be\n$$\nc + d\n$$"], 4),
        (["```r\nd$y\n```\none two $a + b$"], 5),
        (["`d$y` one two $a + b$"], 4),
        ([r"\$5 one two $a + b$"], 4),
        (["5$ one", "two $a + b$"], 4),
        (["one <details>two three</details>"], 1),
    ],
)
def test_only_a_formula_counts_as_one_word(cells, words):
    assert open_words(new_notebook(cells=list(map(new_markdown_cell, cells)))) == words
