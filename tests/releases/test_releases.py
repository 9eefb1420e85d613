import json
import lzma
from pathlib import Path

import pytest

from tests.harness.fishery import risk
from tests.harness.processes import cardumen, embedded
from tests.releases.record import STOCK, digest


@pytest.mark.parametrize("record", sorted(Path(__file__).parent.glob("*.json")), ids=lambda file: file.stem)
def test_what_a_release_stored_opens_whole_and_can_be_built_on(record, tmp_path):
    (tmp_path / "backup").write_bytes(lzma.decompress(record.with_suffix(".db.xz").read_bytes()))
    cardumen("restore", tmp_path / "backup", "--data-dir", tmp_path / "data").check_returncode()
    steps, digests = json.loads(record.read_text()).values()
    with embedded(tmp_path, long_processes=0) as server:
        client = server.client
        assert {path: digest(client, path) for path in digests} == digests
        assert client.get(f"{STOCK}/reference-points")["assessment"] == steps["fit"]
        assert list(client.get(f"{STOCK}/plans/yearly")["steps"]) == list(steps)
        then = client.get(f"/v1/assessments/{steps['quota']}/result")["tables"]["quotas"][0]
        now = client.assess("simulated", risk(steps["fit"], years=3)).tables["quotas"][0]
        assert now["catch"] == pytest.approx(then["catch"], rel=1e-4)
