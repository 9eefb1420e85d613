import subprocess
import sys
from pathlib import Path

from tests.harness.fishery import fit, new_stock
from tests.harness.processes import embedded

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"

# Paths lead to things that exist, or the run would see little but 404. What is deleted is another stock's.
CONFIG = """
[parameters]
"path.stock" = "{stock}"
"path.name" = "fishery"
"path.id" = "{assessment}"

[[operations]]
include-method = "DELETE"
parameters = {{ "path.stock" = "{spare}", "path.name" = "fishery", "path.id" = "{spare_run}" }}

[[operations]]
include-name = ["GET /v1/runs/{{id}}", "POST /v1/runs/{{id}}/cancel"]
parameters = {{ "path.id" = "{run}" }}
"""


def stock_with_a_run(client):
    stock = new_stock(client)
    client.call("PUT", f"/v1/stocks/{stock}/plans/fishery", json={"steps": {"fit": fit()}})
    run = client.call("POST", f"/v1/stocks/{stock}/plans/fishery/runs").json()
    job = client.finish(client.get(f"/v1/assessments/{run['steps']['fit']}"))
    client.call("PUT", f"/v1/stocks/{stock}/accepted", json={"assessment": job["id"]})
    return stock, run["id"], job["id"]


def test_no_reply_is_a_server_error_or_outside_the_schema(tmp_path):
    with embedded(tmp_path, quick_processes=1, long_processes=0, max_job_seconds=300) as server:
        stock, run, assessment = stock_with_a_run(server.client)
        spare, spare_run, _ = stock_with_a_run(server.client)
        (tmp_path / "schemathesis.toml").write_text(
            CONFIG.format(stock=stock, run=run, assessment=assessment, spare=spare, spare_run=spare_run)
        )
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"]
        command += ["--checks", CHECKS, "--phases", "examples,fuzzing", "--max-examples", "10", "--seed", "1"]
        command += ["--suppress-health-check", "all", "--no-shrink", "--request-timeout", "120"]
        report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert report.returncode == 0, report.stdout + report.stderr
        statuses = {record["status"] for record in server.records() if "status" in record}
    assert {200, 201, 202, 204, 404, 409, 422} <= statuses
