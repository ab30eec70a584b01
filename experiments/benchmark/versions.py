"""Run this checkout, or another one, in a process of its own."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bridge.core.errors import RunError
from experiments.findings import Findings

COMMAND = [sys.executable, "-m", "spikevision"]
_USERS_SCRIPT = Path(__file__).with_name("users_script.py")


@dataclass(frozen=True)
class Version:
    name: str
    root: Path

    def _output(self, command: list[str | Path], **variables: str) -> str:
        environment = os.environ | {"PYTHONPATH": str(self.root)} | variables
        done = subprocess.run(command, cwd=self.root, env=environment, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RunError(f"{self.name} failed: {done.stderr.strip().rpartition(os.linesep)[2]}")
        return done.stdout

    def command_seconds(self, *arguments: str | Path, **variables: str) -> float:
        """From start to exit. The keywords go into its environment."""
        start = time.perf_counter()
        self._output([*COMMAND, *arguments], **variables)
        return time.perf_counter() - start

    def script_seconds(self, **request: Any) -> dict[str, float]:
        """What `users_script.timed` gives for these keywords."""
        times: dict[str, float] = json.loads(self._output([sys.executable, _USERS_SCRIPT, json.dumps(request)]))
        return times


def versions(findings: Findings) -> list[Version]:
    ours = Version("this version", Path(__file__).resolve().parents[2])
    return [ours, Version("release", findings.release.resolve())] if findings.release else [ours]
