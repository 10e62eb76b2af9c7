from tests.support.field import field  # noqa: F401
