"""Exceptions, as text for the journal."""

import io
import sys

LONGEST_TRACEBACK = 600


def traceback_of(error: BaseException) -> str:
    out = io.StringIO()
    print_exception = getattr(sys, "print_exception", None)
    if print_exception:
        print_exception(error, out)
    else:  # CPython
        __import__("traceback").print_exception(error, file=out)
    return out.getvalue()[-LONGEST_TRACEBACK:]
