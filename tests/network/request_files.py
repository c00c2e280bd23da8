"""The same plan requests in each layout that a file may have."""

import io
import json

from protection.plan import PlanRefusedError
from protection.request_lines import numbered_lines, read_line

REQUESTS = [
    {"id": id_, "procedure": "npr702", "worksites": [{"track": "Côte"}, {"track": "Up"}]}
    for id_ in ("a", 'b"}]', "c\\")
]
LINES = [json.dumps(request, ensure_ascii=False) for request in REQUESTS]
PRETTY = [json.dumps(request, indent=2) for request in REQUESTS]


def answers(data):
    """Each request that was read, or the message that refused it."""
    found = []
    file = io.BufferedReader(io.BytesIO(data.encode() if isinstance(data, str) else data))
    for number, text in numbered_lines(file):
        try:
            found.append(read_line(number, text))
        except PlanRefusedError as refusal:
            found.append(refusal.message)
    return found


LAYOUTS = {
    "array on one line": json.dumps(REQUESTS),
    "indented array": json.dumps(REQUESTS, indent=2),
    "unindented array": json.dumps(REQUESTS, indent=0),
    "array of lines": "[\n" + ",\n".join(LINES) + ",\n]\n",
    "two arrays": f"{json.dumps(REQUESTS[:1])}\n[]\n{json.dumps(REQUESTS[1:])}",
    "pretty objects": "\n\n".join(PRETTY),
    "wrapped by hand": "\n".join(LINES).replace("[{", "[\n{"),
    "no line ends": "".join(LINES),
    "old Mac line ends": "\r".join(LINES),
}
