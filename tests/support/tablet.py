"""What the tablet's tests and the offline tests share."""

# The demonstration's relief officer is at work on Down Main, from 18.900 to 19.300 km.
WORKING = "TWA-000002"
PHONE = {"width": 360, "height": 740}


def stored(screen):
    return screen.page.evaluate("JSON.stringify(localStorage)")
