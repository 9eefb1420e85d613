"""The commands of docs/api.md and docs/pipelines.md, run as they are written."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.harness.fishery import fishery_csv

DOCS = Path(__file__).parents[2] / "docs"


def block(page, language, service):
    text = re.search(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)[1]
    return text.replace("http://127.0.0.1:8000", service.url).replace("/hake", "/manual")


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed.")
def test_the_examples_lead_from_a_file_to_accepted_advice(service, client, tmp_path):
    def run(*command):
        local = os.environ | {"no_proxy": "127.0.0.1"}
        return subprocess.run(command, cwd=tmp_path, env=local, capture_output=True, text=True, check=True).stdout

    def run_shell(page):
        before, _, after = re.split(r"(\n)(?=[^\n]*\bID\b)", block(page, "sh", service), maxsplit=1)
        run("sh", "-c", before)
        jobs = client.get("/v1/assessments", stock="manual", method="biomass_dynamics")["items"]
        variables = before.partition("\n")[0]
        return run("sh", "-c", f"{variables}\n{after.replace('ID', client.finish(jobs[0])['id'])}")

    (tmp_path / "catch.csv").write_bytes(fishery_csv())
    (tmp_path / "plan.json").write_text(block("pipelines.md", "json", service))
    assert json.loads(run_shell("api.md"))["units"]["biomass"] == "t"
    assert '"basis":"accepted"' in run_shell("pipelines.md")
    assert "'goal': 'decline'" in run(sys.executable, "-c", block("pipelines.md", "python", service))


def test_every_route_is_in_the_manual(client):
    manual = (DOCS / "api.md").read_text()
    paths = [path.removeprefix("/v1") for path in client.get("/openapi.json")["paths"]]
    assert [path for path in paths if f"{path}`" not in manual] == []
