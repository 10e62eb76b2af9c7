"""What only programs written for a past release need."""

from pilotrig._compat.moved import MOVED
from rigfw._compat.finder import install

install("pilotrig", MOVED)
