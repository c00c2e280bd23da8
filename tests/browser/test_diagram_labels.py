"""Measured in Chromium: no label of a network's diagram touches another, or leaves the drawing."""

import pytest

from protection.diagram import view_at
from tests.protection import test_diagram as networks
from tests.protection.builder import railway
from tests.shared import shared_file


def test_labels_are_clear_in_the_demonstration_networks(faults_in):
    assert faults_in([view_at(networks.read(path)).svg for path in networks.DEMOS]) == []


@pytest.mark.parametrize("name", networks.REAL)
def test_labels_are_clear_all_over_a_real_network(faults_in, name):
    network = networks.read(shared_file(name))
    longest = max(network.tracks.values(), key=lambda track: track.to_m - track.m)
    views = [view_at(network, longest.name, m) for m in range(longest.m, longest.to_m, 40_000)]
    assert faults_in([view.svg for view in views]) == []


def test_labels_are_clear_at_junctions(faults_in):
    layouts = [networks.EVERYTHING, *networks.JUNCTIONS.values(), *networks.AWKWARD.values()]
    views = [view_at(railway(*assets)) for assets in layouts]
    views.append(view_at(networks.throat(), "Main", 9150))
    assert faults_in([view.svg for view in views]) == []


def test_labels_are_clear_in_tangles(faults_in):
    assert faults_in([view_at(networks.tangle(seed), "T0", 200).svg for seed in range(30)]) == []


def test_long_and_foreign_names_are_clear(faults_in):
    views = [view_at(networks.with_names(name), name, 20) for name in networks.NAMES]
    assert faults_in([view.svg for view in views]) == []
