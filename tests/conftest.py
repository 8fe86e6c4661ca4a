"""Tests never download: public data is used where it is already cached, and skipped otherwise."""

import os

import pytest

os.environ["FLOODLENS_OFFLINE"] = "1"

import floodlens
from floodlens.data.downloads import cache_folder, why_unavailable
from floodlens.data.events import EVENTS


@pytest.fixture(scope="session")
def require_event():
    """Call with an event's name to skip, saying why, where its public data is absent."""

    def require(name):
        if reason := why_unavailable(EVENTS[name].files):
            pytest.skip(reason)

    return require


@pytest.fixture(scope="session")
def buscot_reference(require_event):
    """The folder of LISFLOOD-FP's own result for Buscot, which is kept beside the data."""
    require_event("buscot-1992")
    folder = cache_folder().resolve().parent / "reference" / "buscot"
    if not folder.is_dir():
        pytest.skip(f"LISFLOOD-FP's result is not in {folder}")
    return folder


@pytest.fixture(scope="session")
def igda():
    return floodlens.run("garonne-2021-twin", "igda")
