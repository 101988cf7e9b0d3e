"""The two assertions that the Python drivers share."""
from contextlib import contextmanager
from types import SimpleNamespace


def equal(found, wanted):
    if found != wanted:
        raise AssertionError(f"expected {wanted!r}, found {found!r}")


@contextmanager
def raises(*kinds):
    caught = SimpleNamespace(error=None)
    try:
        yield caught
    except kinds as error:
        caught.error = error
    else:
        raise AssertionError(f"expected {kinds[0].__name__}")
