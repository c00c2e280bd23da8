"""What axe finds on a page: light, dark and on a phone."""

from axe_playwright_python.sync_playwright import Axe

from tests.browser.screens import DESK

PHONE = {"width": 360, "height": 740}
TAGS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
# Every rule runs on the first look. The others repeat the rules that colour or width can upset.
COLOUR = ["color-contrast", "link-in-text-block"]
WIDTH = ["target-size", "scrollable-region-focusable", "link-name", "button-name", *COLOUR]
LOOKS = (("light", DESK, TAGS), ("dark", DESK, COLOUR), ("light", PHONE, WIDTH))
# Each frame is a page with a line of its own. Only the faults are sent back: the rest is large.
RUN_AXE = """async (runOnly) => {
  const found = await axe.run({ runOnly, resultTypes: ["violations"], iframes: false });
  return found.violations.flatMap((rule) => rule.nodes.slice(0, 5).map(
    (node) => `${rule.id} at ${node.target}: ${node.failureSummary}`));
}"""
UNFOLD = "document.querySelectorAll('details').forEach((one) => one.open = true)"
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def faults_on(page):
    page.evaluate(UNFOLD)
    page.evaluate(Axe().axe_script)
    faults = []
    for scheme, size, rules in LOOKS:
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size(size)
        faults += [f"{scheme}, {size['width']} px: {one}" for one in page.evaluate(RUN_AXE, rules)]
    if (overflow := page.evaluate(OVERFLOW)) > 0:
        faults.append(f"scrolls sideways by {overflow} px")
    return faults
