"""Files of plan requests, as people save them."""

import json

import pytest

from tests.network.request_files import LAYOUTS, LINES, PRETTY, REQUESTS, answers


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_each_encoding_gives_the_same_requests(encoding):
    assert answers("\r\n\r\n".join(LINES).encode(encoding)) == REQUESTS


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_requests(layout):
    assert answers(LAYOUTS[layout]) == REQUESTS


@pytest.mark.parametrize("text", [LINES[0], PRETTY[0]], ids=["line", "pretty"])
def test_a_request_cut_short_anywhere_spoils_only_itself(text):
    for length in range(1, len(text)):
        refusal, *rest = answers("\n".join([text[:length], *LINES]))
        assert (refusal[:18], rest) == ("Line 1 is not JSON", REQUESTS), text[:length]


def test_a_mistake_in_a_pretty_request_is_placed_on_its_own_line():
    _, refusal, last = answers("\n".join([LINES[0], PRETTY[1].replace('702",', '702"'), LINES[2]]))
    assert refusal.startswith("Line 2 is not JSON")
    assert ("line 5, column 3" in refusal, last) == (True, REQUESTS[2])


def test_an_array_that_is_cut_short_is_reported():
    *read, refusal = answers(json.dumps(REQUESTS, indent=2).removesuffix("]"))
    assert (read, "never closed" in refusal) == (REQUESTS, True)


def test_text_after_a_request_spoils_it():
    (refusal,) = answers(LINES[0] + ', "both_directions": true}')
    assert "not JSON" in refusal


def test_a_line_in_another_code_page_is_refused():
    assert answers('{"id": "Москва"}'.encode("cp1251")) == [
        "Line 1 is not UTF-8 text. Save the file as UTF-8."
    ]
