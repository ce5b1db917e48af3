"""The built wheel, installed on its own and run from another folder."""

import json
import os
import site
import socket
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from benchmarks.driver import plotted, press, sees, serving
from tests.support import ROOT

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture(autouse=True)
def away_from_the_checkout(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder of a new environment's programs. It borrows the dependencies, and has the wheel's own bivcore."""
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT], check=True, capture_output=True
    )
    venv.create(folder / "env", symlinks=os.name == "posix")
    paths = sysconfig.get_paths("venv", {"base": folder / "env", "platbase": folder / "env"})
    python = Path(paths["scripts"], Path(sys.executable).name)
    install = [
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        "--no-index",
        *folder.glob("*.whl"),
    ]
    subprocess.run(install, check=True, capture_output=True)
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return python.parent


def test_fit_from_another_folder(installed, tmp_path):
    code = "from bivcore.files import SAMPLE_FOLDER; print(SAMPLE_FOLDER)"
    samples = Path(subprocess.check_output([installed / "python", "-c", code], cwd=tmp_path, text=True).strip())
    assert samples.is_relative_to(installed.parent)
    command = [installed / "bivcore", "fit", samples / "uefa.csv", "--json", "--report", "report.html"]
    assert json.loads(subprocess.check_output(command, cwd=tmp_path))["data"]["units"] == 37


def test_the_app_from_another_folder_with_a_deep_link_first(installed, new_page, tmp_path):
    with serving([installed / "bivcore", "app"], cwd=tmp_path) as url:
        page = new_page(f"{url}/Reliability")
        sees(page, "This page needs data first")
        press(page, "Run an example")
        plotted(page, "Parallel system")
        assert page.locator("[data-testid=stSidebarNav]").count() == 0  # the packaged settings are in force


def test_streamlit_run_listens_on_loopback_alone():
    command = [sys.executable, "-m", "streamlit", "run", "app.py"]
    with serving(command, "--server.port", cwd=ROOT) as url:
        port = int(url.rpartition(":")[2])
        socket.create_connection(("127.0.0.1", port), 5).close()
        with pytest.raises(OSError):  # another loopback address, which a server on every interface would answer
            socket.create_connection(("127.0.0.2", port), 2)
