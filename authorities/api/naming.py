"""How OpenAPI operations are named."""

import re

from drf_spectacular.openapi import AutoSchema


class NamedByRoute(AutoSchema):
    def get_operation_id(self) -> str:
        """One view serves both authorities and notices, so its name would not be unique."""
        words = re.findall(r"[a-z]+", self.path.removeprefix("/api/v1/"))
        return "_".join([self.method.lower(), *words])
