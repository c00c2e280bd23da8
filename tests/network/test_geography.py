import pytest

from network.assets import Asset, Kind
from network.geography import Leg, legs_near, legs_of
from network.railway import Railway


def railway(*assets):
    return Railway("Coast", [Asset(Kind.TRACK, "Down", "Down", 0, 60_000), *assets])


def spot(m, lat, kind=Kind.SIGNAL, to_m=None):
    return Asset(kind, f"S{m}", "Down", m, to_m or m, lat=lat, lon=lat and 151.0)


def test_legs_join_the_spots_that_have_coordinates_in_order():
    line = railway(
        spot(2000, -33.018),
        spot(0, -33.0),
        spot(500, None),
        spot(1000, -33.009, Kind.LEVEL_CROSSING),
        spot(1200, -33.012, Kind.TUNNEL, to_m=1800),
    )
    assert [(leg.from_m, leg.to_m) for leg in legs_of(line)] == [(0, 1000), (1000, 2000)]


def test_a_degree_of_longitude_is_half_as_long_at_sixty_degrees():
    assert Leg("Down", 0, 1, -60, 151, -60, 151.01).straight_m == pytest.approx(556, abs=1)


@pytest.mark.parametrize("other", [spot(1000, -33.02), spot(10_001, -33.09)])
def test_a_leg_that_is_impossible_or_too_long_is_left_out(other):
    assert legs_of(railway(spot(0, -33.0), other)) == []


def test_only_legs_near_the_position_are_given():
    line = railway(spot(0, -33.0), spot(1000, -33.009))
    assert len(legs_near(line, -33.1, 151.1, 0.15)) == 1
    assert legs_near(line, -33.2, 151.0, 0.15) == legs_near(line, -33.0, 151.2, 0.15) == []
