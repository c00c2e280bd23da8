"""From a file to a first plan, in Chromium, with Celery doing the reading."""

import re

import pytest
from playwright.sync_api import expect

from tests.shared import shared_file

REGISTER = "Code;Voie;PK;Sens;No\n" + "".join(
    f"{'STOP' if km % 2 else 'BOARD'};A;{km}+000;C;{km}\n" for km in range(1, 3000)
)


def upload_new(screen, name, reading, file):
    screen.follow("Networks")
    screen.follow("Upload a network")
    for choice in ("A new network", "NPR 701", "NP04", reading):
        screen.choose(choice)
    screen.fill({"Name of the new": name, "time zone": "Europe/Paris"})
    screen.page.get_by_label("The file").set_input_files(file)
    screen.keep_picture("Upload")
    screen.press("Upload")


def put_in_force(screen, name):
    screen.sees("Waiting for Safeworking", "h1")
    expect(screen.page.locator(".diagram svg")).to_be_visible()
    screen.keep_picture(f"Review {name}")
    screen.take("Put it in force")
    screen.follow(f"Open {name}")


def select(screen, chosen):
    for label, option in chosen.items():
        screen.page.get_by_role("combobox", name=re.compile(f"^{label}( \\(|$)")).select_option(
            option
        )


def test_a_register_is_mapped_with_a_preview_and_the_mapping_is_kept(as_role):
    keeper = as_role("Safeworking")
    file = {"name": "register.csv", "mimeType": "text/csv", "buffer": REGISTER.encode("utf-16")}
    assert len(file["buffer"]) > 64 * 1024
    upload_new(keeper, "Mapped", "I will map its columns", file)
    select(
        keeper,
        {
            "Type of thing": "Code",
            "Track": "Voie",
            "Kilometre": "PK",
            "Direction": "Sens",
            "Name or number": "No",
        },
    )
    keeper.press("Go on")
    keeper.sees("does not say what 'STOP' is", "#preview")
    select(
        keeper,
        {
            "Type STOP": "signal: controlled",
            "Meaning of C": "increasing",
            "Traffic on A": "increasing",
        },
    )
    keeper.choose("Leave out every type")
    keeper.press("Update the preview")
    keeper.sees("Signal: 1500", "#preview")
    keeper.keep_picture("Mapping")
    keeper.press("Save it")
    put_in_force(keeper, "Mapped")

    select(keeper, {"Procedure": "np04"})
    keeper.fill({"From km": "101.300", "To km": "101.400"})
    keeper.press("Plan it")
    keeper.sees("Stop Sign at signal 101", ".placements")
    keeper.fill({"Signal, station": "2001"})
    keeper.press("Find")
    keeper.sees("2001.000", ".diagram")

    keeper.follow("Networks")
    keeper.follow("Upload a network")
    keeper.choose("The next version of Mapped")
    keeper.choose("by the mapping register.csv")
    keeper.page.get_by_label("The file").set_input_files(
        file | {"buffer": REGISTER.replace(";7+000", ";7+050").encode()}
    )
    keeper.press("Upload")
    keeper.sees("km was 7.000, and is 7.050", "#differences")


@pytest.mark.parametrize("name", ["osrd-small-infra.json", "eidsvoll.railml", "sncf-930000.csv"])
def test_a_real_file_is_uploaded_drawn_and_put_in_force(as_role, name):
    keeper = as_role("Safeworking")
    upload_new(keeper, name, "railML or RailJSON", shared_file(f"data/{name}"))
    put_in_force(keeper, name)
    keeper.sees("Version 1, in force", "h1")
    keeper.keep_picture(f"Network {name}")
