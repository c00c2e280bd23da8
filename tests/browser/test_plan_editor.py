"""GEN.P8: the officer changes the plan, and the checker answers without a reload."""

from playwright.sync_api import expect

from tests.browser.screens import CONTACT, TABLET

ACCEPTED = "this plan meets every rule"


def move(officer, placement, km):
    officer.page.get_by_label(placement).fill(km)
    officer.page.keyboard.press("Tab")


def test_a_move_out_of_its_band_is_named_and_cannot_be_sent(as_role):
    officer = as_role("Protection Officer", TABLET)
    officer.pick_worksite("Down Main", "13.400", "13.500")
    officer.fill({"Type of work": "Typed before the change"})
    officer.open("Change the protection")
    move(officer, "Inner Handsignaller at", "13.000")
    officer.sees("NPR702.P4", "#verdict")
    expect(officer.page.get_by_role("button", name="Send the request")).to_be_disabled()
    officer.keep_picture("Editor refused")

    move(officer, "Inner Handsignaller at", "12.800")
    move(officer, "Outer Handsignaller at", "10.300")
    officer.sees("10.300 km", ".placements")
    officer.sees(ACCEPTED, "#verdict")
    expect(officer.page.get_by_label("Type of work")).to_have_value("Typed before the change")
    officer.send_request({**CONTACT, "signals on each side": "D9.4, D14.2"})
    officer.sees("Inner Handsignaller at Down Main 12.800 km", ".placements")


def test_a_method_needs_its_reason_and_an_affected_signal_gets_a_handsignaller(as_role):
    officer = as_role("Protection Officer")
    officer.pick_worksite("Down Main", "8.200", "8.300")
    officer.open("Change the protection")
    officer.page.get_by_role("group", name="affects").get_by_label("D7.9").check()
    officer.sees("Affected signal Handsignaller at signal D7.9", ".placements")
    officer.page.get_by_label("Method", exact=True).select_option("handsignallers_only")
    officer.sees("needs a reason", "#verdict")
    move(officer, "Reason for a chosen method", "The signals are being renewed")
    officer.sees(ACCEPTED, "#verdict")
    officer.sees("Outer Handsignaller", ".placements")
    officer.keep_picture("Editor")


def test_clipping_points_closes_a_way_in(as_role):
    officer = as_role("Plains officer", TABLET)
    officer.pick_worksite("Main Line", "35.700", "35.800", kind=None)
    officer.sees("Wirra Loop", ".placements")
    officer.keep_picture("Junction")
    officer.open("Change the protection")
    officer.page.get_by_role("group", name="Points to clip").get_by_label("W2").check()
    officer.sees("Points clip", ".placements")
    officer.sees(ACCEPTED, "#verdict")
    expect(officer.page.locator(".placements")).not_to_contain_text("Wirra Loop")
