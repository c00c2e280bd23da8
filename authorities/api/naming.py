"""How OpenAPI operations are named."""

import re

from drf_spectacular.openapi import AutoSchema


class NamedByRoute(AutoSchema):
    def get_operation_id(self) -> str:
        """Name an operation by its method and path.

        A view's name would not be unique, because one view serves both authorities and notices.
        """
        words = re.findall(r"[a-z]+", self.path.removeprefix("/api/v1/"))
        return "_".join([self.method.lower(), *words])
