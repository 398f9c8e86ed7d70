"""What the service answers. The commonest fields are attributes, and `json` has them all."""

from collections.abc import Callable
from typing import Any


class Score:
    """A run's verdict. It is true only if the run passed."""

    def __init__(self, json: dict[str, Any], fetch: Callable[[str], bytes]) -> None:
        self.json = json
        self.passed: bool = json["passed"] is True
        self.verdict: str = json["verdict"]
        self.p_value: float = json["p_value"]
        self.log10_p: float = json["log10_p"]
        self.summary: str = json["summary"]
        self.id: str = json["id"]
        self.run: str = json["run"]
        self.serial: str = json["serial"]
        self.version: int = json["version"]
        self.warnings: list[str] = [warning["message"] for warning in json["warnings"]]
        self._fetch = fetch

    def plot(self) -> str:
        """The run beside the good runs, as SVG."""
        if not self.id:
            raise ValueError("a score with `record=False` has no plot")
        return self._fetch(f"/v1/scores/{self.id}/plot.svg").decode()

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        verdict = "PASS" if self.passed else "FAIL"
        return f"{verdict}  {self.serial or self.run}  p = {self.p_value:.2g}  {self.summary}"

    def _repr_svg_(self) -> str | None:
        """What a notebook shows."""
        return self.plot() if self.id else None


class Version:
    """A version that has been trained."""

    def __init__(self, json: dict[str, Any]) -> None:
        self.json = json
        self.model: str = json["name"]
        self.version: int = json["version"]
        self.active: bool = json["active"]
        self.fitness: str = json["fitness"]["level"]
        self.summary: str = json["fitness"]["summary"]
        self.warnings: list[str] = [warning["message"] for warning in json["warnings"]]

    def __repr__(self) -> str:
        state = "active" if self.active else "not active"
        return "\n".join([f"Version {self.version} of {self.model}, {state}: {self.summary}", *self.warnings])
