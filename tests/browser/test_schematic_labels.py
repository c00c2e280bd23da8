"""Measured in Chromium: no label of a schematic touches another, or leaves the drawing."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import sync_playwright

from protection.document import placements_of
from protection.request import PROCEDURES
from protection.schematic import draw, draw_pages
from tests import chromium
from tests.protection import test_manual_drawings as manual
from tests.protection import test_schematic as plans

# Placements' symbols count as labels. Boxes are brought into the drawing's own units.
FAULTS = """svgs => svgs.flatMap(svg => {
  const sheet = svg.viewBox.baseVal, title = svg.querySelector("title").textContent;
  const boxes = [...svg.querySelectorAll("text, [data-placement]")].map(label => {
    const box = label.getBBox();
    const toSheet = svg.getScreenCTM().inverse().multiply(label.getScreenCTM());
    const {x, y} = new DOMPoint(box.x, box.y).matrixTransform(toSheet);
    const name = label.dataset.placement ?? label.textContent;
    return {name, x, y, right: x + box.width, bottom: y + box.height};
  });
  const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]) > 0.5;
  return boxes.flatMap((a, at) => [
    ...(a.x < 0 || a.y < 0 || a.right > sheet.width || a.bottom > sheet.height
      ? [`${title}: ${a.name} is outside`] : []),
    ...boxes.slice(at + 1)
      .filter(b => shared(a, b, "y", "bottom") && shared(a, b, "x", "right"))
      .map(b => `${title}: ${a.name} overlaps ${b.name}`),
  ]);
})"""


@pytest.fixture(scope="module")
def faults_in():
    """On its own thread, because Playwright allows one instance on each."""

    def start():
        playwright = sync_playwright().start()
        return playwright, playwright.chromium.launch(executable_path=chromium.find())

    def measure(drawings):
        with browser.new_page(viewport={"width": 800, "height": 1000}) as page:
            page.set_content("".join(drawings))
            assert page.locator("svg").count() == len(drawings) > 0
            return page.eval_on_selector_all("svg", FAULTS)

    with ThreadPoolExecutor(1) as thread:
        playwright, browser = thread.submit(start).result()
        yield lambda drawings: thread.submit(measure, drawings).result()
        thread.submit(browser.close).result()
        thread.submit(playwright.stop).result()


def ticked(planned, **options):
    return [
        draw(railway, plan, placed={p["id"] for p in placements_of(plan)}, **options)
        for railway, plan in planned
    ]


def test_labels_are_clear_in_the_shared_cases(faults_in):
    assert faults_in(ticked(plans.shared_cases())) == []


def test_labels_are_clear_along_a_real_line(faults_in):
    assert faults_in(ticked(plans.real_line(every_km=9))) == []


def test_labels_are_clear_on_awkward_networks(faults_in):
    planned = [plan for rows in plans.AWKWARD.values() for plan in plans.along(rows)[::4]]
    assert faults_in(ticked(planned)) == []


@pytest.mark.parametrize("procedure", PROCEDURES[1:])
def test_labels_are_clear_under_each_other_procedure(faults_in, procedure):
    planned = plans.real_line(every_km=29, procedure=procedure)
    for rows in (plans.VALLEY, *plans.AWKWARD.values()):
        planned += plans.along(rows, procedure=procedure)[::9]
    assert faults_in(ticked(planned)) == []


def test_labels_are_clear_in_the_manual_and_on_printed_pages(faults_in):
    drawings = [make() for make in manual.DRAWINGS.values()] + ticked([manual.track_vehicles()])
    assert faults_in(drawings + draw_pages(*plans.throat())) == []


def test_labels_are_clear_in_large_plans(faults_in):
    planned = [plans.fifty_worksites(), plans.throat(), plans.with_every_item()]
    assert faults_in(ticked(planned)) == []


@pytest.mark.parametrize("columns", [5, 10, 14])
def test_long_and_foreign_names_are_clear_at_any_width(faults_in, columns):
    planned = [plans.junction(clipped_points=["12"]), *map(plans.named, plans.NAMES)]
    assert faults_in(ticked(planned, columns=columns)) == []


def test_labels_are_clear_in_a_wider_font(faults_in):
    drawing = draw(*plans.junction()).replace('font-family="', 'font-family="monospace, ')
    assert faults_in([drawing]) == []


def test_the_measure_finds_labels_that_collide_or_stray(faults_in):
    stray = '<text x="12" y="24">over</text><text x="790" y="9000">away</text></svg>'
    faults = faults_in([draw(*plans.junction()).replace("</svg>", stray)])
    assert [fault.split()[-1] for fault in faults] == ["over", "outside"]
