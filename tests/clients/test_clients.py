"""The recipes, and schemathesis, against a live service. Run after `cargo test`, which builds it."""

import json
import os
import random
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest
import requests

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
BINARY = os.environ.get("PLUMBLINE_BINARY", TARGET / "debug/plumbline")
RECIPES = ROOT / "recipes"
KEY = "the-first-key-of-the-tests"


def rows(generator, gain):
    pressure, flow = generator.uniform(-1, 1), 0.0
    for sample in range(40):
        valve = generator.uniform(-1, 1)
        yield f"{sample / 100},{pressure},{flow},{valve}"
        flow += 0.3 * (pressure - flow) + generator.gauss(0, 0.01)
        pressure += 0.2 * (gain * valve - pressure) + generator.gauss(0, 0.01)


class Service:
    def __init__(self, url, folder):
        self.url, self.folder = url, folder
        self.environment = {**os.environ, "PLUMBLINE_URL": url, "PLUMBLINE_KEY": KEY, "NO_PROXY": "127.0.0.1"}

    def run(self, *command):
        return subprocess.run(command, env=self.environment, cwd=self.folder, capture_output=True, text=True)

    def call(self, method, path, **options):
        with requests.Session() as session:
            session.trust_env = False
            response = session.request(
                method, self.url + path, headers={"Authorization": f"Bearer {KEY}"}, **options
            )
        assert response.ok, response.text
        return response


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """With the model `pump`, which the curl recipe trains."""
    folder, generator = tmp_path_factory.mktemp("service"), random.Random(0)
    good = [f"{run},{row}" for run in range(30) for row in rows(generator, 1.0)]
    (folder / "good.csv").write_text("\n".join(["run,t,pressure,flow,valve", *good]))
    for name, gain in (("fine", 1.0), ("worn", 0.7)):
        (folder / f"{name}.csv").write_text("\n".join(["t,pressure,flow,valve", *rows(generator, gain)]))
    command = [BINARY, "serve", "--listen", "127.0.0.1:0", "--data-dir", folder]
    environment = {**os.environ, "PLUMBLINE_ADMIN_KEY": KEY, "RUST_LOG": "error"}
    environment["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            service = Service(process.stdout.readline().split()[-1], folder)
            service.curl = service.run("bash", RECIPES / "curl.sh", "good.csv", "worn.csv")
            yield service
        finally:
            process.terminate()


def test_curl(service):
    assert service.curl.returncode == 0, service.curl.stdout + service.curl.stderr
    score = json.loads(service.curl.stdout.splitlines()[-1])
    assert (score["passed"], score["serial"]) == (False, "unit-7")


@pytest.mark.parametrize("recipe", ["bench.py", "openhtf_phase.py"])
@pytest.mark.parametrize("unit, code", [("fine", 0), ("worn", 1)])
def test_python(service, recipe, unit, code):
    result = service.run(sys.executable, RECIPES / recipe, "pump", recipe + unit, f"{unit}.csv")
    assert result.returncode == code and "Traceback" not in result.stdout + result.stderr, result
    scores = service.call("GET", f"/v1/scores?serial={recipe}{unit}").json()["items"]
    assert [score["passed"] for score in scores] == [code == 0]


def test_the_dashboards_queries(service):
    variables = {"model": "pump", "__from": "0", "__to": str(int(1000 * time.time()) + 60_000)}
    kinds = {"string": str, "timestamp": str, "boolean": bool, "number": (int, float)}
    for panel in json.loads((RECIPES / "grafana-dashboard.json").read_text())["panels"]:
        for target in panel["targets"]:
            path = re.sub(r"\$\{(\w+)\}", lambda match: variables[match[1]], target["url"])
            first = service.call("GET", path).json()[target["root_selector"]][0]
            assert all(isinstance(first[own["selector"]], kinds[own["type"]]) for own in target["columns"])


def test_the_alerts_name_real_metrics(service):
    metrics = set(re.findall(r"^\w+", service.call("GET", "/metrics").text, re.MULTILINE))
    assert set(re.findall(r"plumbline_\w+", (RECIPES / "prometheus-alerts.yml").read_text())) <= metrics


def test_no_request_breaks_the_service_or_the_schema(service):
    """First with real names and nothing deleted, so that it gets past the 404s. Then with any."""
    score = service.call("GET", "/v1/scores").json()["items"][0]["id"]
    stream = service.call("POST", "/v1/streams", json={"model": "pump"}).json()["id"]
    for name in ("pump-good", "pump-bad"):
        service.call("POST", f"/v1/datasets?name={name}", data=(service.folder / "fine.csv").read_bytes())
    ids = {"/v1/scores": score, "/v1/streams": stream, "/v1/datasets": "0"}
    real = '[parameters]\n"path.name" = "pump"\n"path.version" = 1\n'
    for prefix, own in ids.items():
        real += f'[[operations]]\ninclude-path-regex = "^{prefix}/"\nparameters = {{ "path.id" = "{own}" }}\n'
    passes = [
        # The events of a real stream never end.
        (real, ["--exclude-method=DELETE", "--exclude-operation-id=follow_stream"]),
        # It finds the key in use in the list of keys, so revoking comes last.
        ("", ["--exclude-operation-id=revoke_key"]),
        ("", ["--include-operation-id=revoke_key"]),
    ]
    for settings, chosen in passes:
        (service.folder / "schemathesis.toml").write_text(settings)
        result = service.run(
            *(sys.executable, "-m", "schemathesis.cli", "run", ROOT / "openapi.yaml", "--url", service.url),
            *("--header", f"Authorization: Bearer {KEY}", "--seed=1", "--max-examples=20", *chosen),
            "--checks=not_a_server_error,response_schema_conformance,content_type_conformance",
            "--phases=examples,coverage,fuzzing",
            "--suppress-health-check=all",
        )
        assert result.returncode == 0, result.stdout[-8000:] + result.stderr
