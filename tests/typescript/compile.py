"""Generates TypeScript types from a running service's schema, and compiles `client.ts` on them."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.harness.processes import embedded

PACKAGES = ["openapi-typescript@7.13.0", "openapi-fetch@0.17.0", "typescript@5.9.3"]
COMMANDS = [
    f"npm install --silent --no-audit --no-fund --prefix . {' '.join(PACKAGES)}",
    "npx openapi-typescript openapi.json --default-non-nullable false --output api.ts",
    "npx tsc --strict --noEmit --target es2022 --module preserve client.ts api.ts",
]


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with embedded(folder) as server:
            (folder / "openapi.json").write_bytes(server.client.call("GET", "/openapi.json").content)
        shutil.copy(Path(__file__).with_name("client.ts"), folder)
        for command in COMMANDS:
            subprocess.run(command.split(), cwd=folder, check=True)
    print("The TypeScript client compiles.")


if __name__ == "__main__":
    main()
