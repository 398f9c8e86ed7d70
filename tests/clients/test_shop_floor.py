"""A watched folder, a webhook's receiver and TLS, each against the real program."""

import json
import os
import queue
import random
import shutil
import ssl
import subprocess
import threading
import time
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import requests
from conftest import BINARY, rows
from standardwebhooks import Webhook
from test_proxy import free_port, make_certificate

ENVIRONMENT = {**os.environ, "DATABASE_URL": "", "RUST_LOG": "error"}


@contextmanager
def running(*arguments):
    """Killed at the end, without warning."""
    with subprocess.Popen(
        [BINARY, *map(str, arguments)], env=ENVIRONMENT, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            first_line = process.stdout.readline()
            threading.Thread(target=process.stdout.read, daemon=True).start()
            yield first_line.split()[-1]
        finally:
            process.kill()


@contextmanager
def receiving():
    received = queue.Queue()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            received.put((self.rfile.read(int(self.headers["content-length"])), dict(self.headers)))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", received
        server.shutdown()


def eventually(probe):
    deadline = time.monotonic() + 120
    while not (found := probe()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def table(generator, samples=40):
    return "\n".join(["t,pressure,flow,valve", *list(rows(generator, 1.0))[:samples]]) + "\n"


def train(url, folder):
    (folder / "good").mkdir()
    (folder / "bench").mkdir()
    generator = random.Random(1)
    for run in range(10):
        (folder / f"good/{run}.csv").write_text(table(generator))
    (folder / "limits.json").write_text('[{"name": "cycle", "measure": "duration", "low": 0.35}]')
    options = [
        "--inputs",
        "valve",
        "--method",
        "chi2",
        "--alpha",
        "1e-9",
        "--limits",
        "limits.json",
        "--url",
        url,
    ]
    subprocess.run([BINARY, "train", "pump", "good", *options], cwd=folder, check=True, capture_output=True)
    return folder / "bench", generator


def verdict(file):
    try:
        return json.loads(file.with_name(file.name + ".verdict.json").read_text())
    except FileNotFoundError:
        return {}


def test_from_a_dropped_file_to_a_signed_event(tmp_path):
    serve = ["serve", "--listen", "127.0.0.1:0", "--data-dir", tmp_path, "--webhook-hosts", "127.0.0.1"]
    with receiving() as (receiver, received), running(*serve) as url:
        bench, generator = train(url, tmp_path)
        webhook = {"name": "mes", "url": receiver, "events": ["score.failed"]}
        secret = requests.post(f"{url}/v1/webhooks", json=webhook).json()["secret"]
        with running(
            "watch", "pump", bench, "--url", url, "--serial-pattern", r"SN(\d+)", "--settle-seconds", "0.2"
        ):
            for name, content in (("SN1.csv", "no table"), ("odd.csv", ""), ("SN2.csv", table(generator))):
                (bench / name).write_text(content)
            assert eventually(lambda: verdict(bench / "SN2.csv"))["passed"]
            assert eventually(lambda: verdict(bench / "SN1.csv"))["verdict"] == "error"
            assert eventually(lambda: verdict(bench / "odd.csv"))["error"]["code"] == "no_serial"

            (bench / "SN2.csv").write_text(table(generator, 30))
            eventually(lambda: verdict(bench / "SN2.csv").get("verdict") == "out_of_limits")
            event = Webhook(secret).verify(*received.get(timeout=60))
        assert (event["type"], event["data"]["serial"], event["data"]["cause"]) == (
            "score.failed",
            "2",
            "cycle",
        )
        assert (bench / "SN1.csv").read_text() == "no table"


def test_each_file_is_scored_once_whatever_is_killed(tmp_path):
    address = f"127.0.0.1:{free_port()}"
    commands = [
        ["serve", "--listen", address, "--data-dir", tmp_path],
        ["watch", "pump", tmp_path / "bench", "--url", address, "--settle-seconds", "0.1"],
    ]
    with ExitStack() as service, ExitStack() as watcher:
        url = service.enter_context(running(*commands[0]))
        bench, generator = train(url, tmp_path)
        watcher.enter_context(running(*commands[1]))
        for unit in range(1000):
            (bench / f"{unit}.csv").write_text(table(generator))
            if unit % 50 == 49:
                time.sleep(generator.uniform(0.3, 0.8))
                stack, command = generator.choice(list(zip((service, watcher), commands, strict=True)))
                stack.close()
                stack.enter_context(running(*command))
        eventually(lambda: len(list(bench.glob("*.verdict.json"))) == 1000)
        scores = requests.get(f"{url}/v1/scores?limit=1000").json()
    assert scores["next"] == ""
    assert {score["id"] for score in scores["items"]} == {verdict(file)["id"] for file in bench.glob("*.csv")}
    assert len(scores["items"]) == 1000


def test_https_and_a_renewed_certificate(tmp_path):
    def install(name, endings):
        for ending in endings:
            shutil.copy(tmp_path / f"{name}.{ending}", tmp_path / f"live.{ending}")

    for name in ("old", "new"):
        make_certificate(tmp_path, name, "-addext", "basicConstraints=CA:FALSE")
    install("old", ["crt", "key"])
    files = ["--tls-cert", tmp_path / "live.crt", "--tls-key", tmp_path / "live.key"]
    with running("serve", "--listen", "127.0.0.1:0", "--data-dir", tmp_path, *files) as url:
        port = int(url.rsplit(":", 1)[1])
        named = f"https://localhost:{port}"
        assert requests.get(f"{named}/readyz", verify=tmp_path / "old.crt").ok
        subprocess.run([BINARY, "health", "--listen", f"127.0.0.1:{port}", *files[:2]], check=True)

        install("new", ["crt"])
        time.sleep(1.5)
        assert requests.get(f"{named}/readyz", verify=tmp_path / "old.crt").ok
        install("new", ["key"])
        eventually(
            lambda: ssl.get_server_certificate(("127.0.0.1", port)) == (tmp_path / "new.crt").read_text()
        )
        subprocess.run([BINARY, "models", "--url", named, "--ca-cert", tmp_path / "new.crt"], check=True)
