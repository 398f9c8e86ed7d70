"""The recipes, and schemathesis, against a live service."""

import io
import json
import re
import socket
import subprocess
import sys
import time

import pyarrow.csv
import pyarrow.parquet
import pytest
import yaml
from conftest import KEY, RECIPES, ROOT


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


@pytest.mark.parametrize("recipe", ["bench.py", "openhtf_phase.py"])
def test_no_verdict_is_not_a_bad_unit(service, recipe, monkeypatch):
    assert service.run(sys.executable, RECIPES / recipe, "other", "7", "fine.csv").returncode == 2
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setitem(
            service.environment, "PLUMBLINE_URL", f"http://127.0.0.1:{closed.getsockname()[1]}"
        )
        assert service.run(sys.executable, RECIPES / recipe, "pump", "7", "fine.csv").returncode == 2


def test_the_dashboards_queries(service):
    variables = {"model": "pump", "__from": "0", "__to": str(int(1000 * time.time()) + 60_000)}
    kinds = {"string": str, "timestamp": str, "boolean": bool, "number": (int, float)}
    for panel in json.loads((RECIPES / "grafana-dashboard.json").read_text())["panels"]:
        for target in panel["targets"]:
            path = re.sub(r"\$\{(\w+)\}", lambda match: variables[match[1]], target["url"])
            first = service.call("GET", path).json()[target["root_selector"]][0]
            assert all(isinstance(first[own["selector"]], kinds[own["type"]]) for own in target["columns"])


def test_arrow_reads_the_exported_samples_as_they_were_sent(service):
    file = service.folder / "worn.csv"
    score = service.call("POST", "/v1/models/pump/score?serial=exported", data=file.read_bytes()).json()
    export = service.call("GET", "/v1/runs.parquet?serial=exported").content
    table, sent = pyarrow.parquet.read_table(io.BytesIO(export)).to_pydict(), pyarrow.csv.read_csv(file)
    assert {name: table[name] for name in sent.column_names} == sent.to_pydict()
    assert set(zip(table["run"], table["verdict"], strict=True)) == {(score["id"], score["verdict"])}


def test_the_alerts_name_real_metrics(service):
    metrics = set(re.findall(r"^\w+", service.call("GET", "/metrics").text, re.MULTILINE))
    assert set(re.findall(r"plumbline_\w+", (RECIPES / "prometheus-alerts.yml").read_text())) <= metrics


def test_the_alerts_fire():
    rules = ROOT / "tests/clients/alerts.test.yml"
    result = subprocess.run(["promtool", "test", "rules", rules], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_pods_meet_the_restricted_level():
    documents = yaml.safe_load_all((ROOT / "deploy/kubernetes.yaml").read_text())
    pods = [own["spec"]["template"]["spec"] for own in documents if own["kind"] == "Deployment"]
    assert len(pods) == 2
    for pod in pods:
        assert pod["securityContext"]["runAsNonRoot"]
        assert pod["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        for container in pod["containers"]:
            assert container["securityContext"]["allowPrivilegeEscalation"] is False
            assert container["securityContext"]["capabilities"] == {"drop": ["ALL"]}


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
