from tests.support.pico.fixtures import blank, install, installed, pack, pico  # noqa: F401
