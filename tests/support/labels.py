"""Labels that touch or leave a drawing, as Chromium measures them."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import sync_playwright

from tests import chromium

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
        return playwright, chromium.launch(playwright)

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
