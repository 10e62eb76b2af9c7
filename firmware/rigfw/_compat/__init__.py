"""What only programs written for a past release need. None of it is put on the chip."""

from rigfw._compat.finder import install
from rigfw._compat.moved import MOVED

install("rigfw", MOVED)
