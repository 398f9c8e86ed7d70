"""The manual's commands run as they are printed, but for the port, and its links lead somewhere."""

import math
import os
import random
import re
import struct
import subprocess
import wave
from pathlib import Path

import pytest
from conftest import BINARY, ROOT, rows

HEADER = "t,pressure,flow,valve"
# These take a model `pump` for granted.
WITH_MODEL = ["learning", "line", "live-runs", "recipes", "records", "relay"]
WITHOUT_MODEL = [
    "api",
    "approval",
    "conditions",
    "faults",
    "first-hour",
    "input",
    "limits",
    "p-value",
    "sensitivity",
    "vibration",
]
# An error stops a page, but a unit that fails does not.
PRELUDE = """
set -euo pipefail
curl() { command curl --silent --show-error --fail --noproxy '*' "$@"; }
plumbline() { "$BINARY" "$@" || [[ $? = 1 && $1 = score && $* != *--master* ]]; }
"""


def write(file, lines):
    file.parent.mkdir(exist_ok=True)
    file.write_text("\n".join(lines))


def write_pump_files(folder, generator):
    def run(gain):
        return [HEADER, *rows(generator, gain)]

    def several(count, gain):
        return [
            f"run,{HEADER}",
            *(f"{number},{row}" for number in range(count) for row in rows(generator, gain)),
        ]

    for number in range(30):
        write(folder / f"good-runs/{number}.csv", run(1.0))
    for number in range(10):
        write(folder / f"worn-runs/{number}.csv", run(0.7))
    gains = {"unit-7": 0.7, "unit-8": 1.0, "golden": 1.0, "red-rabbit": 0.5, "bench-3/SN12": 1.0}
    for name, gain in gains.items():
        write(folder / f"{name}.csv", run(gain))
    for name, count, gain in (("good-runs", 30, 1.0), ("other-good", 20, 1.0), ("rejects", 10, 0.6)):
        write(folder / f"{name}.csv", several(count, gain))
    live = list(rows(generator, 1.0))
    write(folder / "first-part.csv", [HEADER, *live[:20]])
    write(folder / "second-part.csv", [HEADER, *live[20:]])
    write(folder / "healthy-log.csv", ["t,pressure", *(f"{t},{generator.gauss(5, 1)}" for t in range(3000))])


def write_press_files(folder, generator):
    def stroke(height):
        return [f"{t / 100},{height * math.sin(t / 13) + generator.gauss(0, 0.02)}" for t in range(40)]

    runs = [(number, number % 2, generator.uniform(25, 40)) for number in range(20)]
    lines = (f"{number},P{part},{oil},{row}" for number, part, oil in runs for row in stroke(5 + part))
    write(folder / "press-runs.csv", ["run,part,oil,t,force", *lines])
    write(folder / "press-7.csv", ["part,oil,t,force", *(f"P0,30,{row}" for row in stroke(5))])
    write(folder / "press-8.csv", ["t,force", *stroke(6)])


def write_gearbox_files(folder, generator):
    def hum():
        return [math.sin(0.9 * sample) + generator.gauss(0, 0.3) for sample in range(2048)]

    (folder / "good-recordings").mkdir()
    for name in ["unit-7", *(f"good-recordings/{number}" for number in range(8))]:
        with wave.open(str(folder / f"{name}.wav"), "wb") as file:
            file.setparams((1, 2, 8000, 0, "NONE", ""))
            file.writeframes(b"".join(struct.pack("<h", int(8000 * value)) for value in hum()))
    lines = (f"{run},{t / 8000},3000,{value}" for run in range(8) for t, value in enumerate(hum()))
    write(folder / "gearbox-runs.csv", ["run,t,rpm,housing", *lines])


def commands_of(page):
    """Without those that start a service, which never end."""
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)
    return "".join(block for block in blocks if "plumbline serve" not in block)


@pytest.mark.parametrize("page", WITH_MODEL + WITHOUT_MODEL)
def test_a_pages_commands_run_as_printed(page, tmp_path):
    generator = random.Random(0)
    for write_files in (write_pump_files, write_press_files, write_gearbox_files):
        write_files(tmp_path, generator)
    setup = "plumbline train pump good-runs/ --inputs valve\n" if page in WITH_MODEL else ""
    if page == "learning":
        setup += "plumbline score pump other-good.csv\n"
    if page == "approval":
        for name in ("kim", "lee"):
            setup += f"{name.upper()}_KEY=$(plumbline keys create {name} --role admin --data-dir data)\n"
        setup += "while curl localhost:8080/v1/models; do sleep 0.1; done\n"

    environment = {
        **os.environ,
        "BINARY": str(Path(BINARY).resolve()),
        "RUST_LOG": "error",
        "DATABASE_URL": "",
    }
    serve = [environment["BINARY"], "serve", "--listen", "127.0.0.1:0", "--data-dir", tmp_path / "data"]
    with subprocess.Popen(serve, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().split()[-1]
            assert commands_of(page)
            script = (PRELUDE + setup + commands_of(page)).replace("localhost:8080", url)
            environment |= {"PLUMBLINE_URL": url, "NO_PROXY": "127.0.0.1"}
            shell = ["bash", "-c", script]
            result = subprocess.run(
                shell, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=600
            )
        finally:
            process.terminate()
    assert result.returncode == 0, result.stdout[-1500:] + result.stderr


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []
