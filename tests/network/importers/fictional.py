"""Small made-up files in each format."""

import json


def railml2(*tracks, after=""):
    return (
        '<railml version="2.4" xmlns="https://www.railml.org/schemas/2018"><infrastructure id="i">'
        f"<tracks>{''.join(tracks)}</tracks>{after}</infrastructure></railml>"
    ).encode()


def track2(id_, length=1000, *, begin="", end="", km=None, topology="", on="", more=""):
    marks = [f'absPos="{m}"' for m in km] if km else ["", ""]
    return (
        f'<track id="{id_}" {more}><trackTopology>'
        f'<trackBegin id="{id_}b" pos="0" {marks[0]}>{begin}</trackBegin>'
        f'<trackEnd id="{id_}e" pos="{length}" {marks[1]}>{end}</trackEnd>'
        f"{topology}</trackTopology>{on}</track>"
    )


def to(id_, ref, more=""):
    return f'<connection id="{id_}" ref="{ref}" {more}/>'


def switch2(pos, orientation, *, id_="P", ref="b", more=""):
    branch = to(id_.lower(), ref, f'orientation="{orientation}" {more}')
    return f'<connections><switch id="{id_}" pos="{pos}">{branch}</switch></connections>'


def signals2(*attributes):
    signals = "".join(f"<signal {one}/>" for one in attributes)
    return f"<ocsElements><signals>{signals}</signals></ocsElements>"


def crossing2(type_, west="", east=""):
    """West and East cross Main at 400 m."""
    legs = to("xw", "w", f'orientation="incoming" {west}')
    legs += to("xe", "e", f'orientation="outgoing" {east}')
    crossing = f'<connections><crossing id="X" pos="400" {type_}>{legs}</crossing></connections>'
    return railml2(
        track2("Main", topology=crossing),
        track2("West", 200, end=to("w", "xw")),
        track2("East", 300, begin=to("e", "xe")),
    )


def railml3(elements, relations="", things="", interlocking="", units="m"):
    return (
        '<railML version="3.2" xmlns="https://www.railml.org/schemas/3.2"><common id="c">'
        f'<positioning><linearPositioningSystems><linearPositioningSystem id="km" units="{units}"/>'
        '</linearPositioningSystems></positioning></common><infrastructure id="i"><topology>'
        f"<netElements>{elements}</netElements><netRelations>{relations}</netRelations></topology>"
        f"<functionalInfrastructure>{things}</functionalInfrastructure></infrastructure>"
        f"<interlocking><assetsForIL><signalsIL>{interlocking}</signalsIL></assetsForIL>"
        "</interlocking></railML>"
    ).encode()


def mileage3(m):
    return f'<linearCoordinate positioningSystemRef="km" measure="{m}"/>'


def element3(id_, length=1000, km=()):
    points = "".join(
        f'<intrinsicCoordinate intrinsicCoord="{at}">{mileage3(m)}</intrinsicCoordinate>'
        for at, m in enumerate(km)
    )
    return (
        f'<netElement id="{id_}" length="{length}">'
        f"<associatedPositioningSystem>{points}</associatedPositioningSystem></netElement>"
    )


def relation3(one, other, navigability="Both"):
    """`A1` is the end of element A, and `A0` its start."""
    return (
        f'<netRelation id="{one}{other}" positionOnA="{one[-1]}" positionOnB="{other[-1]}" '
        f'navigability="{navigability}"><elementA ref="{one[:-1]}"/><elementB ref="{other[:-1]}"/>'
        "</netRelation>"
    )


def signal3(id_="S", facing="normal", inside="", more=""):
    return (
        f'<signalIS id="{id_}" {more}><spotLocation netElementRef="A" pos="300" '
        f'applicationDirection="{facing}"/>{inside}</signalIS>'
    )


def railjson(tracks="A", **lists):
    sections = [{"id": one, "length": 1000} if isinstance(one, str) else one for one in tracks]
    return json.dumps({"version": "3.4.12", **lists, "track_sections": sections}).encode()


def osrd_switch(type_, **ports):
    ends = {"0": "BEGIN", "1": "END"}
    ports = {name: {"track": end[:-1], "endpoint": ends[end[-1]]} for name, end in ports.items()}
    return {"id": "P", "switch_type": type_, "ports": ports}


def osrd_signal(*settings, id_="S", position=300, direction="START_TO_STOP", kp=""):
    return {
        "id": id_,
        "track": "A",
        "position": position,
        "direction": direction,
        "logical_signals": [{"settings": one} for one in settings],
        "extensions": {"sncf": {"kp": kp}},
    }
