"""The wheel and the .deb, built as for a release but with the quick profile."""

import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from conftest import ROOT

FIVE_LINES = """
import plumbline
with plumbline.serve() as client:
    client.train("pump", "good.csv", inputs=["valve"])
    print([score.passed for score in client.score_batch("pump", ["fine.csv", "worn.csv"])])
"""


def printed(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder, path = tmp_path_factory.mktemp("dist"), f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    environment = {**os.environ, "PROFILE": "dev", "DIST": str(folder), "PATH": path}
    printed(ROOT / "packaging/build", "wheel", "deb", env=environment)
    return folder


def test_the_wheel_trains_and_scores_in_a_new_environment_with_no_rust(dist, service, tmp_path):
    venv.create(tmp_path, with_pip=True)
    bare = {"env": {"PATH": str(tmp_path / "nothing")}, "cwd": service.folder}
    printed(tmp_path / "bin/pip", "install", "--no-index", *dist.glob("*.whl"), **bare)
    assert printed(tmp_path / "bin/python", "-c", FIVE_LINES, **bare) == "[True, False]\n"
    assert printed(tmp_path / "bin/plumbline", "--version", **bare).startswith("plumbline ")
    assert list(tmp_path.glob("lib/*/site-packages/plumbline/py.typed"))


def test_the_deb_holds_the_command_that_its_unit_runs_and_keeps_its_settings_private(dist, tmp_path):
    [deb] = dist.glob("*.deb")
    printed("dpkg-deb", "--raw-extract", deb, tmp_path)
    assert (
        "ExecStart=/usr/bin/plumbline serve"
        in (tmp_path / "lib/systemd/system/plumbline.service").read_text()
    )
    variables = printed(tmp_path / "usr/bin/plumbline", "serve", "--help")
    settings = tmp_path / (tmp_path / "DEBIAN/conffiles").read_text().strip("/\n")
    examples = [line[1:].split("=")[0] for line in settings.read_text().splitlines() if line.startswith("#P")]
    assert examples and all(f"{name}" in variables for name in examples)
    assert settings.stat().st_mode & 0o077 == 0
    assert "libc6 (>=" in printed("dpkg-deb", "--field", deb, "Depends")
