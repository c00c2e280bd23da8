"""The manual's drawings are the product's own. To redraw them, run this module with `python -m`."""

from pathlib import Path

import pytest

from tests.protection.drawn_plans import (
    key,
    lettering,
    parsed,
)
from tests.protection.manual_drawings import (
    DRAWINGS,
    obstruction,
    occupancy,
    staff_hut,
    stop_signs,
    track_vehicles,
)

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("page", DRAWINGS)
def test_the_drawing_on_each_page_is_what_the_product_draws(page):
    assert f"(images/{page}.svg)" in (DOCS / f"{page}.md").read_text(encoding="utf-8")
    assert (DOCS / "images" / f"{page}.svg").read_text(encoding="utf-8").strip() == DRAWINGS[page]()


@pytest.mark.parametrize(
    ("make", "label", "meaning"),
    [
        (occupancy, "LIMIT", "Limits of the TOA"),
        (track_vehicles, "STABLED", "Stabled traffic"),
        (stop_signs, "with arrow", "Arrow"),
        (staff_hut, "Kestrel", "Staff hut"),
        (obstruction, "OBSTRUCTION", "Obstruction"),
    ],
)
def test_what_is_special_to_a_procedure_is_labelled_and_in_the_key(make, label, meaning):
    svg = parsed(*make())
    assert label in lettering(svg)
    assert meaning in key(svg)


if __name__ == "__main__":
    for name, drawing in DRAWINGS.items():
        (DOCS / "images" / f"{name}.svg").write_text(drawing() + "\n", encoding="utf-8")
