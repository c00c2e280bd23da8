from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand

from authorities.management import manual


class Command(BaseCommand):
    help = "Write the manual's generated pages, in a checkout."

    def handle(self, *args: Any, **options: Any) -> None:
        for path, text in manual.pages(Path(manual.__file__).resolve().parents[2]).items():
            path.write_text(text, encoding="utf-8")
            self.stdout.write(f"Wrote {path.name}")
