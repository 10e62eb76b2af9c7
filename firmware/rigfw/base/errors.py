"""Exceptions, as text for the journal."""

import io
import sys

MAX_TRACEBACK_CHARS = 600


def traceback_of(error: BaseException) -> str:
    out = io.StringIO()
    print_exception = getattr(sys, "print_exception", None)
    if print_exception:
        print_exception(error, out)
    else:  # CPython
        __import__("traceback").print_exception(error, file=out)
    return out.getvalue()[-MAX_TRACEBACK_CHARS:]
