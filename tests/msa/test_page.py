"""A family's page, in a browser."""

import numpy as np
import pytest
from browser import page_in_chromium
from mealign import MultipleAlignment
from mealign.io.markup import Markup
from mealign.msa.result.display.sheet import shortened

NAMES = [f"a_sample_from_the_northern_lake_{number}_in_the_summer_of_2020" for number in range(70)]


@pytest.fixture(scope="module")
def masked():
    """Of 700 columns, the 100 from 101 on are unsure. The first pairs with the last."""
    rng = np.random.default_rng(0)
    rows = ["".join(rng.choice(list("ACGU"), 700)) for _ in NAMES]
    confidence = np.ones((len(rows), 700))
    confidence[:, 100:200] = 0.1
    markup = Markup(of_columns={"SS_cons": f"<{'.' * 698}>"})
    whole = MultipleAlignment(tuple(NAMES), tuple(rows), confidence, "rna", markup=markup)
    return whole.masked(0.5)


def test_different_names_stay_different():
    assert max(map(len, shortened(NAMES))) <= 30
    assert len(set(shortened(NAMES))) == len(NAMES)
    twice_apart = [f"{'x' * 25}{a}{'y' * 25}{b}{'z' * 25}" for a in "12" for b in "12"]
    assert len(set(shortened(twice_apart))) == 4
    assert shortened(["x" * 50] * 2) == shortened(["x" * 50]) * 2


def test_it_can_be_found_in_and_printed(masked, tmp_path):
    masked.write(tmp_path / "a.html")
    with page_in_chromium() as page:
        page.goto((tmp_path / "a.html").as_uri())
        assert "keeps 600 of 700 columns" in page.locator(".found").first.inner_text()
        assert " 100       210 " in page.locator(".sheet .head").inner_text()

        def is_in_view(selector):
            box = page.locator(selector).bounding_box()
            return page.locator(".sheet .names").first.bounding_box()["width"] < box["x"] < 1366

        assert not is_in_view("#c599")
        page.get_by_title("1 pairs with 700").click()
        assert is_in_view("#c599")
        page.locator('.overview a[href="#c300"]').click()
        assert is_in_view("#c300")

        page.emulate_media(media="print")
        assert not page.locator(".sheet").is_visible()
        printed = dict.fromkeys(shortened(NAMES), "")
        for section in page.locator(".printed section").all():
            names = section.locator(".names").last.inner_text().split()
            letters = section.locator(".letters")
            box = letters.bounding_box()
            assert box["x"] + box["width"] < 700  # A4's width within its margins
            for name, piece in zip(names, letters.inner_text().split(), strict=True):
                printed[name] += piece
        assert tuple(printed.values()) == masked.rows


def test_what_is_too_large_to_print_says_so():
    rows = ("ACGU" * 1000,) * 600
    found = MultipleAlignment(tuple(map(str, range(600))), rows, np.ones((600, 4000)))
    assert "too large to print" in found.page()
    assert 'id="' not in found._repr_html_()
