"""The manual's drawings are the product's own. To redraw them, run this module with `python -m`."""

from pathlib import Path

import pytest

from protection.schematic import draw
from tests.protection.test_schematic import (
    VALLEY,
    junction,
    key,
    lettering,
    parsed,
    planned,
    railway_of,
)

DOCS = Path(__file__).parents[2] / "docs"

DOWNS = """\
track,Downs Line,,0,40,both,,,,Downs
staff_hut,Kestrel,Downs Line,17.200,,,,,,
signal,KD4,Downs Line,20.300,,decreasing,key_switch,,,
signal,KD1,Downs Line,15.000,,decreasing,controlled,,,
level_crossing,Bore Road,Downs Line,17.600,,,,,,
"""
RANGE = """\
track,East,,0,40,increasing,,,,Range
track,West,,0,40,increasing,,,,Range
track,Ballast Siding,,0,0.600,both,,,,
buffer_stop,Siding End,Ballast Siding,0,,,,,,
points,31,West,18.500,18.600,increasing,,East,,
points,33,Ballast Siding,0.600,19.900,increasing,,East,,
signal,E19,East,19.650,,increasing,controlled,,,
"""
WHARF = """\
track,Wharf Line,,0,20,both,,,,
signal,W7,Wharf Line,7.000,,increasing,controlled,,,
signal,W12,Wharf Line,12.000,,decreasing,controlled,,,
half_staff,Pier,Wharf Line,7.400,,,,,,
"""


def spans(*triples):
    return [{"track": track, "from_km": a, "to_km": b} for track, a, b in triples]


def occupancy():
    sites = (("Wharf Line", 8.6, 8.8), ("Wharf Line", 9.5, 9.7))
    limits = spans(("Wharf Line", 7, 12))
    return planned(railway_of(WHARF), *sites, procedure="npr701", limits=limits)


def track_vehicles():
    limits = spans(("East", 19.65, 21), ("Ballast Siding", 0, 0.6))
    stabled = spans(("Ballast Siding", 0.1, 0.3))
    return planned(railway_of(RANGE), procedure="npr701", limits=limits, stabled=stabled)


def stop_signs():
    return planned(railway_of(RANGE), ("East", 20, 20.3), procedure="np04")


def staff_hut():
    return planned(railway_of(DOWNS), ("Downs Line", 18, 18.3), procedure="anpr702")


def obstruction():
    site, options = ("Down Valley", 11.55, 11.75), {"assistance_direction": "decreasing"}
    return planned(railway_of(VALLEY), site, procedure="npr720", **options)


DRAWINGS = {
    "schematic": lambda: draw(*junction(), placed={"p1", "p2", "p3"}),
    "npr702": lambda: draw(*planned(railway_of(VALLEY), ("Down Valley", 9.8, 10))),
    "anpr702": lambda: draw(*staff_hut()),
    "np04": lambda: draw(*stop_signs()),
    "npr701": lambda: draw(*occupancy()),
    "npr720": lambda: draw(*obstruction()),
}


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
