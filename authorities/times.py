"""GEN.6: times as people on a network read and type them."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo


def on_the_clock(moment: datetime, zone: ZoneInfo, *, seconds: bool = False) -> str:
    """Format a local time. The zone's abbreviation tells the two runs of a repeated hour apart."""
    local = moment.astimezone(zone)
    time = f"{local:%H:%M:%S}" if seconds else f"{local:%H:%M}"
    return f"{time} {local:%Z}, {local:%a} {local.day} {local:%b %Y}"


def readings(wall: datetime, zone: ZoneInfo) -> list[datetime]:
    """The moments at which clocks showed `wall`: none in a skipped hour, two in a repeated one."""
    guesses = {wall.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    return sorted(m for m in guesses if m.astimezone(zone).replace(tzinfo=None) == wall)


def time_left(ends: datetime, now: datetime) -> str:
    """The time left in words. static/clock.js updates it in the browser, in the same words."""
    seconds = (ends - now).total_seconds()
    hours, minutes = divmod(int(abs(seconds) // 60), 60)
    length = f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
    return f"{length} left" if seconds > 0 else f"{length} over"
