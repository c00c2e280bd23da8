"""Write a network for other programs: the sheet as CSV or XLSX, and GeoJSON."""

import io
import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from network.assets import Asset, Kind
from network.rows import COLUMNS
from network.sheet import read_sheet, sheet_rows, write_sheet

_NUMBER_FORMATS = {"km": "0.000", "to_km": "0.000", "lat": "General", "lon": "General"}
_TEXT_FORMAT = "@"
_COLUMN_WIDTH = 16

_TEMPLATE = """\
kind,name,track,km,to_km,direction,type,to_track,to_direction,line,controlled_by,lat,lon
track,Down Main,,0.000,18.000,increasing,,,,Heath
track,Up Main,,0.000,18.000,decreasing,,,,Heath
track,Pit Branch,,0.000,4.000,both,,,,Pit
track,Pit Extension,,50.000,53.000,both,,,,Pit
signal,D4,Down Main,4.000,,increasing,automatic
signal,D7,Down Main,7.000,,increasing,controlled,,,,,-31.5,140.074
signal,D12,Down Main,12.000,,increasing,key_switch,,,,,-31.5,140.127
signal,U14,Up Main,14.000,,decreasing,automatic
signal,U10,Up Main,10.000,,decreasing,controlled
signal,P1,Pit Branch,0.300,,decreasing,controlled
points,21,Down Main,9.000,0.000,increasing,,Pit Branch,increasing
join,Pit Boundary,Pit Branch,4.000,50.000,increasing,,Pit Extension,increasing
crossing,Pit Diamond,Up Main,9.060,0.060,,,Pit Branch
buffer_stop,Pit End,Pit Extension,53.000
platform,Linnet,,8.200,8.360,,,,,Heath
tunnel,Gorse Tunnel,,15.000,15.400,,,,,Heath
cutting,Flint Cutting,,2.000,2.600,,,,,Heath
yard,Pit Yard,Pit Extension,52.000,53.000
long_warning,Gorse Bank,Up Main,16.000,17.000,decreasing
panel,Linnet Panel,,0.000,18.000,,,,,Heath,Heath Control
panel,Linnet Panel,,0.000,53.000,,,,,Pit,Heath Control
staff_hut,Pit Hut,Pit Branch,0.500
half_staff,Pit Half Staff,Pit Branch,3.500
station,Linnet,,8.280,,,,,,Heath,,-31.5,140.087
level_crossing,Drove Road,,5.500,,,,,,Heath
access_point,Gate 3,Down Main,11.000
tonnage,D4,Down Main,,,,,,,,D7
"""


def template() -> list[Asset]:
    """A small fictional network with every kind of row, to download and fill in."""
    return read_sheet(_TEMPLATE.encode()).assets


def as_csv(assets: Iterable[Asset]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel reads it in the machine's code page."""
    return write_sheet(assets).encode("utf-8-sig")


def as_xlsx(assets: Iterable[Asset]) -> bytes:
    # The library is slow to load, and most commands never write a workbook.
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Network")
    sheet.freeze_panes = "A2"
    # Whole columns are formatted, so that a name typed later is not turned into a date either.
    formats = [_NUMBER_FORMATS.get(column, _TEXT_FORMAT) for column in COLUMNS]
    for number, format_ in enumerate(formats, start=1):
        dimension = sheet.column_dimensions[get_column_letter(number)]
        dimension.width, dimension.number_format = _COLUMN_WIDTH, format_

    def cell(text: str, format_: str) -> object:
        # A spreadsheet keeps 15 digits, so a longer number stays as text.
        is_number = format_ != _TEXT_FORMAT and float(f"{float(text):.15g}") == float(text)
        made = WriteOnlyCell(sheet, float(text) if is_number else text)
        made.data_type, made.number_format = "n" if is_number else "s", format_
        return made

    sheet.append(COLUMNS)
    for _, cells in sheet_rows(assets):
        sheet.append([cell(t, f) if t else None for t, f in zip(cells, formats, strict=True)])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def as_geojson(assets: Iterable[Asset]) -> bytes:
    """A point for each thing with coordinates, and a line through those on each track."""
    rows = list(sheet_rows(assets))
    along: dict[str, list[tuple[int, float, float]]] = defaultdict(list)
    for asset, _ in rows:
        if asset.lat is not None and asset.lon is not None and asset.kind is not Kind.TONNAGE:
            along[asset.track].append((asset.m, asset.lon, asset.lat))
    features = []
    for asset, cells in rows:
        if asset.kind is Kind.TRACK and len(along[asset.name]) > 1:
            line = [[lon, lat] for _, lon, lat in sorted(along[asset.name])]
            features.append(_feature(asset, cells, "LineString", line))
        elif asset.lat is not None:
            features.append(_feature(asset, cells, "Point", [asset.lon, asset.lat]))
    if not features:
        raise ValueError("Nothing in this network has lat and lon, so it cannot be put on a map.")
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, ensure_ascii=False).encode() + b"\n"


def _feature(asset: Asset, cells: list[str], shape: str, coordinates: object) -> dict[str, Any]:
    properties = {
        column: float(text) if column in ("km", "to_km") else str(getattr(asset, column))
        for column, text in zip(COLUMNS, cells, strict=True)
        if text and column not in ("lat", "lon")
    }
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
