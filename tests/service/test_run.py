"""`cardumen run`, here and against a server."""

import json
import subprocess
import sys

import openpyxl
import pytest

from tests.harness.fishery import fishery_csv, fit, posterior

QUOTA = {"method": "risk", "source": "@fit", "policies": [{"type": "constant_catch", "value": [0, 10]}]}


@pytest.fixture
def run(tmp_path, service):
    (tmp_path / "catch.csv").write_bytes(fishery_csv())

    def command(body, *flags, series="fishery=catch.csv", url=service.url):
        (tmp_path / "plan.json").write_text(json.dumps(body))
        arguments = ["run", "plan.json", "--series", series, "--out", "out", *flags]
        return subprocess.run(
            [sys.executable, "-m", "cardumen_service", *arguments, *(["--url", url] if url else [])],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )

    return command


def written(folder):
    return sorted(file.name for file in (folder / "out").iterdir())


def test_a_plan_runs_here_on_a_sheet_of_a_workbook(run, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Datos")
    for line in fishery_csv().decode().splitlines():
        sheet.append(line.split(","))
    book.save(tmp_path / "catch.xlsx")
    plan = {"steps": {"fit": posterior(seed=1), "quota": QUOTA}}
    done = run(plan, "--sheet", "fishery=Datos", "--lang", "es", series="fishery=catch.xlsx", url=None)
    assert done.returncode == 0, done.stderr
    assert written(tmp_path) == ["fit.json", "quota.json", "report.html"]
    assert len(json.loads((tmp_path / "out/quota.json").read_text())["tables"]["policies"]) == 2
    assert 'lang="es"' in (tmp_path / "out/report.html").read_text()


def test_a_request_is_kept_on_the_server_under_its_stock(run, tmp_path, client):
    done = run(posterior(seed=1), "--stock", "from-the-command", "--draws")
    assert done.returncode == 0, done.stderr
    assert written(tmp_path) == ["report.html", "result.draws.csv", "result.json"]
    (job,) = client.get("/v1/assessments", stock="from-the-command")["items"]
    assert json.loads((tmp_path / "out/result.json").read_text()) == client.get(job["links"]["result"])


def test_the_verdict_fail_gives_the_status_3_and_a_report(run, tmp_path):
    rows = (f"{2000 + t},100,{1 + 0.01 * (-1) ** t}" for t in range(12))
    (tmp_path / "catch.csv").write_text("\n".join(["year,catch,cpue", *rows]))
    done = run(fit())
    assert (done.returncode, written(tmp_path)) == (3, ["report.html", "result.json"])
    assert "Verdict: fail" in done.stdout


def test_a_failed_step_gives_the_status_1_and_leaves_no_older_result(run, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/after.json").write_text("last year's")
    lacking = {"fixed": {"assessment": "@fit", "output": "parameters.nothing"}}
    done = run({"steps": {"fit": fit(), "after": fit(parameters={"r": lacking})}})
    assert (done.returncode, written(tmp_path)) == (1, ["fit.json", "report.html"])
    assert "nothing" in done.stdout


@pytest.mark.parametrize(
    ("body", "series", "message"),
    [
        ({"steps": {"quota": QUOTA}}, "fishery=catch.csv", "no earlier step"),
        (fit(), "fishery=absent.csv", "no file absent.csv"),
        (fit(), "fishery=plan.json", "plan.json: "),
    ],
)
def test_a_slip_is_named(run, body, series, message):
    done = run(body, series=series)
    assert done.returncode != 0
    assert message in done.stderr
    assert "Traceback" not in done.stderr
