"""The generated pages are current, and no rule goes untested."""

import ast
import re
from pathlib import Path

from authorities.management import manual
from tests.shared import shared_file

ROOT = Path(__file__).resolve().parents[2]
# On the sheets, and named nowhere in the product. Take each out as it is built.
NOT_YET_BUILT = {"GEN.41"}


def rules_in_tests():
    """Those named in a test's own strings. A comment does not count."""
    trees = (ast.parse(path.read_text()) for path in (ROOT / "tests").rglob("*.py"))
    nodes = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant))
    return {match[0] for node in nodes for match in manual.RULE_ID.finditer(str(node.value))}


def test_the_generated_pages_are_up_to_date():
    for path, text in manual.pages(ROOT).items():
        assert path.read_text(encoding="utf-8") == text, "Run: python manage.py write_manual"


def test_each_rule_that_the_product_declares_is_named_by_a_test():
    assert manual.declared_rules(ROOT).keys() - rules_in_tests() == set()


def test_each_rule_on_the_sheets_has_a_home_and_our_own_are_marked():
    sheets = "".join(path.read_text() for path in shared_file("rules/general.md").parent.iterdir())
    on_the_sheets = {match[0] for match in manual.RULE_ID.finditer(sheets)}
    assert on_the_sheets - NOT_YET_BUILT == set(manual.declared_rules(ROOT))
    own = set(re.findall(r"\| (GEN\.\d+) \|", shared_file("rules/protected.md").read_text()))
    assert set(re.findall(r"(GEN\.P?\d+)†", sheets)) | own == manual.OWN_RULES


def test_every_link_in_the_manual_leads_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [(p, to) for p in pages for to in re.findall(r"\]\((?!http)([^)#]+)", p.read_text())]
    assert len(links) > 20
    assert [(page.name, to) for page, to in links if not (page.parent / to).exists()] == []


def test_the_hazard_page_names_rules_and_tests_that_exist():
    here = Path(__file__).parent
    hazards, index = (
        (here.parents[1] / "docs" / name).read_text() for name in ("hazards.md", "rules.md")
    )
    rules, tests = (
        re.findall(r"\b[A-Z0-9]+\.[A-Z]?\d+\b", hazards),
        re.findall(r"`(\S+\.py)`", hazards),
    )
    assert [rule for rule in rules if not re.search(rf"\| {rule}\b", index)] == []
    assert [test for test in tests if not (here / test).exists()] == []
    assert min(len(rules), len(tests)) > 30
