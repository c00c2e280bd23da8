"""An auditor, from a search to a pack that verifies. And a desk, after an outage."""

from playwright.sync_api import expect

from tests.browser import states
from tests.browser.screens import TABLET
from tests.serving import fourfoot
from tests.support.pdfs import text_of


def test_an_auditor_goes_from_a_search_to_a_pack_that_verifies(as_role, data, tmp_path):
    auditor = as_role("Auditor")
    page = auditor.page
    auditor.follow("Audit")
    auditor.follow("Merrowvale")
    auditor.follow("Worth a look")
    auditor.keep_picture("Looks")
    auditor.follow("Wrong read-backs")
    auditor.fill({"Train": "2m41", "Track": "Up Main", "From km": "19", "To km": "20"})
    auditor.press("Search")
    assert "train=2m41" in page.url
    expect(page.locator("tbody tr")).to_have_count(1)
    auditor.follow("TWA-000001")
    auditor.sees("Traffic: was 2M41, then 2M14", ".story")
    auditor.sees("Traffic moving", ".as-it-stood")
    auditor.keep_picture("Story")
    auditor.follow("The railway at that moment")
    auditor.sees("2M14 moving", "#mimic")
    auditor.sees("U20.5 blocked", "#mimic")
    auditor.keep_picture("Past")
    page.get_by_label("Through the day").press("Home")
    auditor.sees("No authority was live", "#stood")
    auditor.sees("00:00:00", "#moment")
    auditor.follow("Step on")
    auditor.follow("TWA-000001")
    auditor.press("Make an evidence pack")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    download.value.save_as(pack := tmp_path / "pack.zip")
    key = fourfoot("key", "show", data=data).stdout.strip()
    verified = fourfoot("verify", pack, "--key", key)
    assert (verified.returncode, key in verified.stdout) == (0, True)
    assert fourfoot("key", "rotate", data=data).stdout.strip() not in ("", key)
    assert fourfoot("export", "--out", tmp_path / "all", data=data).returncode == 0
    assert fourfoot("verify", tmp_path / "all", "--key", key).returncode == 0
    assert fourfoot("verify", "--key", key, data=data).returncode == 0


def test_a_desk_prints_for_an_outage_and_afterwards_enters_what_happened(as_role):
    desk, officer = as_role("Signaller"), as_role("Relief officer", TABLET)
    desk.follow("Paper")
    assert "End of TWA-000002" in text_of(desk.fetch("Print all live authorities"))
    states.on_paper(desk)
    desk.fill_time("Issued", -60)
    desk.fill_time("Due to end", 60)
    said = {
        "paper form": "P-1",
        "user name": "demo-relief",
        "Type of work": "Weld",
        "reach": "Ch 2",
    }
    desk.take("Enter it", said)
    desk.sees("From paper P-1")
    officer.sees("Issued, not yet protected")
    officer.go_to("TWA-000002")
    code = officer.page.locator("[data-release-code]").inner_text()
    desk.go_to("TWA-000002")
    desk.open("More steps")
    desk.follow("Enter its ending from paper")
    desk.fill_time("When it happened", 0)
    said = {"paper form": "TWA-000002", "Restrictions": "none", "Release code": code}
    desk.take("Enter its ending from paper", said, "Fulfilled")
    officer.sees("Fulfilled", "h1")
    auditor = as_role("Auditor")
    auditor.page.goto(f"{auditor.page.url}audit/?network=1&look=late")
    expect(auditor.page.locator("tbody tr")).to_have_count(2)
