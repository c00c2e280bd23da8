"""Check that Fourfoot works once installed, away from the checkout: `make check-wheel`."""

import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from tests.serving import environment, free_port, opener, serving

CHECKOUT = Path(__file__).resolve().parent.parent
PAGES = {"/healthz": "text/plain", "/sign-in/": "text/html", "/static/fourfoot.css": "text/css"}
# `serve` imports only some of the product, and never the broker that a deployment uses.
IMPORTING = """
from importlib import import_module, metadata

import django

django.setup()
paths = [path for path in metadata.files("fourfoot") if path.suffix == ".py"]
assert len(paths) > 100
for path in paths:
    if path.stem != "__main__":
        import_module(".".join(path.with_suffix("").parts).removesuffix(".__init__"))

from fourfoot.celery import app

import_module("celery.apps.worker")
import_module("celery.apps.beat")
# This loads the transport, and does not connect.
assert app.connection_for_read().transport.driver_name == "redis"
"""


def run(*command, **settings):
    subprocess.run(command, check=True, env=environment(**settings))


def check_imports(python, data):
    """With only what Fourfoot itself asks pip for, and none of the tests' packages."""
    run(
        *(python, "-I", "-c", IMPORTING),
        DJANGO_SETTINGS_MODULE="fourfoot.settings",
        FOURFOOT_DATA=str(data),
        FOURFOOT_BROKER_URL=f"redis://127.0.0.1:{free_port()}",
    )


def snapshot(target):
    """A git repository of the working tree, so that work not yet committed is checked too."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=CHECKOUT, text=True).split("\0"):
        if (CHECKOUT / name).is_file():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, target / name)
    git = ["git", "-C", target, "-c", "user.name=Fourfoot", "-c", "user.email=check@invalid"]
    run(*git, "init", "--quiet")
    run(*git, "add", "--all")
    run(*git, "commit", "--quiet", "--no-gpg-sign", "--no-verify", "--message=Snapshot")
    return target


def check(requirement, folder):
    print(f"Installing {requirement}", flush=True)
    programs = folder / "venv" / "bin"
    run(sys.executable, "-m", "venv", programs.parent)
    pip = [programs / "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    run(*pip, "--constraint", CHECKOUT / "constraints.txt", requirement)
    check_imports(programs / "python", folder / "data")
    with (
        chdir(folder),
        serving(folder / "data", demo=True, command=[programs / "fourfoot"]) as served,
    ):
        for path, content_type in PAGES.items():
            with opener.open(served.url + path, timeout=30) as response:
                assert response.status == 200, path
                assert response.headers.get_content_type() == content_type, path
                assert response.read(), path
    assert served.process.returncode == 0


def main():
    with tempfile.TemporaryDirectory(prefix="fourfoot-installed-") as name:
        scratch = Path(name)
        source = snapshot(scratch / "source")
        run(sys.executable, "-m", "build", "--quiet", "--wheel", "--outdir", scratch, source)
        (wheel,) = scratch.glob("*.whl")
        check(wheel, scratch / "from-wheel")
        check(f"git+{source.as_uri()}", scratch / "from-git")
    print("The wheel and the git URL both install, import whole and serve.")


if __name__ == "__main__":
    main()
