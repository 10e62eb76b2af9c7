"""Random and mutated frames and settings, under real MicroPython. Half of the inputs are each."""

import pytest

from tests.support.upy import run_script, settings_file


def fuzz(tmp_path, count, seed):
    printed = run_script("fuzz.py", settings_file(tmp_path), count, seed, heap="4M")
    print("inputs, frames answered, documents accepted:", printed)
    fed, answered, accepted = map(int, printed.split())
    assert fed == count
    assert answered > count / 10  # the mutations reach the application, not only the CRC
    assert accepted > count / 1000


def test_no_input_raises_and_the_next_good_request_is_answered(tmp_path):
    fuzz(tmp_path, 6000, 0)


@pytest.mark.soak
@pytest.mark.parametrize("seed", [1, 2])
def test_nor_does_any_of_a_million(tmp_path, seed):
    fuzz(tmp_path, 500_000, seed)
