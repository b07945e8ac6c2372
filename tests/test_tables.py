"""Tables as text and as HTML."""

import numpy as np
import pytest

from lecturelib.tables import Table, cell_text


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1 / 3, "0.3333"),
        (12345.6, "12346"),
        (2e-7, "2e-07"),
        (np.int64(123456), "123456"),
        (np.inf, "inf"),
    ],
)
def test_numbers_are_short(value, text):
    assert cell_text(value) == text


def test_text_is_aligned_between_title_and_note():
    table = Table(["a", "b"], [["long", 1.5]], title="Title", note="Note")
    assert repr(table).splitlines() == ["Title", "a     b", "long  1.5", "Note"]


def test_text_stays_text_in_html():
    html = Table(["<i>"], [["<i>"]], title="<i>", note="<i>")._repr_html_()
    assert html.count("&lt;i&gt;") == 4
    assert "<i>" not in html
