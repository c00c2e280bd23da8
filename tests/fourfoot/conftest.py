from tests.authorities.conftest import job, line

__all__ = ["job", "line"]
