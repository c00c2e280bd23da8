"""Find or install a Chromium for the browser tests: `python -m tests.chromium`."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import Error, sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
SHELL = "chromium-headless-shell"
ADVICE = """The browser tests need Chromium, and none could be started or installed. Either:
  put one on the PATH:    sudo apt-get install chromium chromium-headless-shell
  or use Playwright's:    .venv/bin/python -m playwright install --with-deps chromium
Then run `make test` again."""


def find(names=NAMES):
    """The path of a Chromium on the PATH, or None for Playwright's own download."""
    # Ubuntu's package is only a script that asks for a snap, so a name alone proves nothing.
    paths = filter(None, map(shutil.which, names))
    return next((path for path in paths if _runs(path)), None)


def launch(playwright):
    """The headless shell if there is one: it opens a window in a third of the time."""
    return playwright.chromium.launch(executable_path=find((SHELL, *NAMES)))


def _runs(path):
    try:
        return subprocess.run([path, "--version"], capture_output=True, timeout=60).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def _is_ready():
    if find():
        return True
    try:
        with sync_playwright() as playwright:
            playwright.chromium.launch().close()
    except Error:
        return False
    return True


def _installers():
    playwright = [sys.executable, "-m", "playwright", "install", "chromium"]
    if os.geteuid() == 0 and shutil.which("apt-get"):
        install = ["apt-get", "install", "-qq", "--yes", "--no-install-recommends"]
        # Apart, since not every system has the shell.
        packages = [["apt-get", "update", "-qq"], [*install, "chromium"], [*install, SHELL]]
        return [packages, [[*playwright, "--with-deps"]]]
    return [[playwright]]


def main():
    if _is_ready():
        return
    for commands in _installers():
        for command in commands:
            print("Installing Chromium:", *command, flush=True)
            subprocess.run(command, env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"})
        if _is_ready():
            return
    sys.exit(ADVICE)


if __name__ == "__main__":
    main()
