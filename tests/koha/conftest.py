"""Every test here runs on Debian's Zebra too, where it is installed: that is where the expected values come from."""

import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from support.koha import Koha


@pytest.fixture(scope="module", params=["zebrapy", "zebra"])
def engine(request):
    for program in ("zoomsh", *(["zebraidx"] if request.param == "zebra" else [])):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
    return request.param


@pytest.fixture(scope="module")
def installed(engine):
    @contextmanager
    def install(registers="charmaps.idx"):
        with tempfile.TemporaryDirectory(prefix="koha") as root:  # a socket's path must be short
            yield Koha(Path(root), engine, registers)

    return install
