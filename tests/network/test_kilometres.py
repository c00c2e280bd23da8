import pytest
from hypothesis import given
from hypothesis import strategies as st

from network.kilometres import FURTHEST_M, KilometreError, format_km, parse_km


@pytest.mark.parametrize(
    ("written", "metres"),
    [
        ("12.345", 12_345),
        ("12+345", 12_345),
        ("M317.0", 317_000),
        (" km 12.3 ", 12_300),
        ("12.3 km", 12_300),
        ("12,3", 12_300),
        ("0,345", 345),
        ("12 + 345", 12_345),
        ("1,234.5", 1_234_500),
        ("1.234,567", 1_234_567),
        ("12.34500", 12_345),
        ("-0.250", -250),
        ("\N{MINUS SIGN}0+250", -250),
        (12, 12_000),
        (10.7 + 0.1, 10_800),
    ],
)
def test_kilometres_are_read_as_people_write_them(written, metres):
    assert parse_km(written) == metres


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("", "not a kilometre"),
        ("12+34", "not a kilometre"),
        (True, "not a kilometre"),
        (None, "not a kilometre"),
        ("12.3456", "finer than a metre"),
        (12.3456, "finer than a metre"),
        ("1,234", "decimals or thousands"),
        ("1.23E+01", "scientific notation"),
        ("Dez 45", "turned into a date"),
        ("100000", "beyond the limit"),
        (float("nan"), "beyond the limit"),
        pytest.param(10**5000, "beyond the limit", id="thousands of digits"),
    ],
)
def test_a_doubtful_kilometre_is_refused_with_its_cause(written, cause):
    with pytest.raises(KilometreError, match=cause):
        parse_km(written)


def test_a_comma_marks_decimals_where_the_file_shows_that_it_does():
    assert parse_km("1,234", decimal_comma=True) == 1234


@given(st.integers(-FURTHEST_M, FURTHEST_M))
def test_every_metre_survives_being_written_as_text_or_as_a_number(metres):
    assert parse_km(format_km(metres)) == parse_km(metres / 1000) == metres
