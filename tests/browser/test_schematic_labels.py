"""Measured in Chromium: no label of a schematic touches another, or leaves the drawing."""

import pytest

from protection.document import placements_of
from protection.request import PROCEDURES
from protection.schematic import draw, draw_pages
from tests.protection import test_manual_drawings as manual
from tests.protection import test_schematic as plans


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
