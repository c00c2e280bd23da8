"""A small sheet with every kind of row, and ways to read and vary it."""

import csv
import io

from network.sheet import read_sheet, write_sheet

HEADER = "kind,name,track,km,to_km,direction,type,to_track,to_direction,line,controlled_by,lat,lon"
TRACKS = """\
track,Down,,0,20,increasing,,,,Vale
track,Up,,0,20,decreasing,,,,Vale
"""
EVERY_KIND = f"""\
{HEADER}
{TRACKS}\
track,Quarry,,Q5.0,Q0.0,both
signal,D4,Down,4+250,,increasing,key_switch,,,,West,-33.5,151.25
signal,D6,Down,6,,increasing,other
points,12,Down,8,8.05,increasing,,Up
join,Limit,Down,20,5,increasing,,Quarry,decreasing
crossing,Diamond,Up,3,1,,,Quarry
buffer_stop,Face,Quarry,0
platform,Côte Brûlée,,5,5.2,,,,,Vale
tunnel,"Hill, North",Down,9,9.4
cutting,Chalk,Up,11,11.5
yard,Sidings,Quarry,0,1
long_warning,Curve,Up,14,15,decreasing
panel,West,,0,20,,,,,Vale,Central
panel,West,Quarry,0,5,,,,,,Central
staff_hut,Hut,Quarry,2
half_staff,Half,Quarry,3
station,Elm,,5.1,,,,,,Vale
level_crossing,Mill Lane,,7,,,,,,Vale
access_point,'=Gate,Up,12
tonnage,D4,Down,,,,,,,,D6
"""


def read(text):
    return read_sheet(text.encode())


def with_rows(rows):
    """The first of `rows` is row 4."""
    return read(f"{HEADER}\n{TRACKS}{rows}\n")


def places(findings):
    return [(finding.row, finding.column) for finding in findings]


def respaced(delimiter, order=list):
    rows = [row + [""] * (13 - len(row)) for row in csv.reader(io.StringIO(EVERY_KIND))]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(map(order, rows))
    return text.getvalue()


CLEAN = write_sheet(read(EVERY_KIND).assets)
