import shutil
import subprocess

import pytest
from support.serving import index


@pytest.fixture(scope="session")
def _indexed(tmp_path_factory):
    return index(tmp_path_factory.mktemp("catalogue"), ["Moby Dick", "Dick Tracy", "Café society", "Война и мир"])


@pytest.fixture
def folder(_indexed, tmp_path):
    """Four records, indexed with no configuration."""
    return shutil.copytree(_indexed, tmp_path / "c")


@pytest.fixture
def certificate(tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=localhost"
    subprocess.run([*command.split(), "-keyout", "key", "-out", "cert"], cwd=tmp_path, check=True, capture_output=True)
    (path := tmp_path / "server.pem").write_text((tmp_path / "cert").read_text() + (tmp_path / "key").read_text())
    return path
