"""The nginx block of the manual, in nginx."""

import re
import socket
import subprocess
import time
from urllib.parse import urljoin

import pytest
import requests
import yaml
from conftest import BINARY, KEY, ROOT

CERTIFICATE = "req -x509 -nodes -newkey rsa:2048 -subj /CN=localhost -addext subjectAltName=DNS:localhost"


def make_certificate(folder, name, *more):
    files = ["-keyout", f"{name}.key", "-out", f"{name}.crt"]
    subprocess.run(
        ["openssl", *CERTIFICATE.split(), *files, *more], cwd=folder, check=True, capture_output=True
    )


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def proxy(service, tmp_path_factory):
    """Its folder, and the URLs of two servers. The second has a certificate with OpenSSL's defaults."""
    folder, ports = tmp_path_factory.mktemp("nginx"), {"plumbline": free_port(), "default": free_port()}
    make_certificate(folder, "plumbline", "-addext", "basicConstraints=CA:FALSE")
    make_certificate(folder, "default")
    block = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/operations.md").read_text(), re.DOTALL)[1]
    block = block.replace("http://127.0.0.1:8080", service.url)
    servers = [
        block.replace("listen 443", f"listen 127.0.0.1:{port}").replace(" plumbline.", f" {name}.")
        for name, port in ports.items()
    ]
    temporary = "".join(
        f"{kind}_temp_path .;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    settings = f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {temporary}"
    (folder / "nginx.conf").write_text(settings + "".join(servers) + "}")
    with subprocess.Popen(["/usr/sbin/nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            while process.poll() is None and not (folder / "pid").exists():
                time.sleep(0.05)
            yield folder, *(f"https://localhost:{port}/plumbline" for port in ports.values())
        finally:
            process.terminate()


def test_every_link_stays_under_the_prefix(proxy):
    folder, url, _ = proxy
    with requests.Session() as session:
        session.trust_env, session.verify = False, str(folder / "plumbline.crt")
        session.headers["Authorization"] = f"Bearer {KEY}"
        assert session.get(f"{url}/docs").url == f"{url}/docs/"
        document = yaml.safe_load(session.get(f"{url}/openapi.yaml").text)
        assert urljoin(f"{url}/openapi.yaml", document["servers"][0]["url"]) == f"{url}/"
        created = session.post(f"{url}/v1/datasets?name=proxied", data="a\n1\n3\n2\n")
        assert urljoin(url, created.headers["Location"]) == f"{url}/v1/datasets/proxied"
        # Only chunks can show that an export broke off.
        assert session.get(f"{url}/v1/scores.csv").headers["Transfer-Encoding"] == "chunked"


def test_the_command_line_takes_a_self_signed_certificate_or_says_what_to_change(service, proxy):
    folder, url, other_url = proxy
    assert service.run(BINARY, "models", "--url", url, "--ca-cert", folder / "plumbline.crt").returncode == 0
    refusal = service.run(BINARY, "models", "--url", other_url, "--ca-cert", folder / "default.crt")
    assert "basicConstraints=CA:FALSE" in refusal.stderr
