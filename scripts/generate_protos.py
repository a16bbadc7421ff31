"""Generate services/stockade/v1 from proto/, or with --check fail if it is stale."""

import argparse
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = ROOT / "services" / "stockade" / "v1"


def generate() -> dict[str, str]:
    """The text of every generated file, by name."""
    sources = sorted((ROOT / "proto").rglob("*.proto"))
    services = [path for path in sources if "\nservice " in path.read_text()]
    plugins = Path(sys.executable).parent
    with tempfile.TemporaryDirectory() as folder:
        for outputs, files in (
            (("python", "mypy"), sources),
            (("grpc_python", "mypy_grpc"), services),
        ):
            if not files:
                continue
            command = [sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT / 'proto'}"]
            for output in outputs:
                if output.startswith("mypy"):
                    command.append(f"--plugin=protoc-gen-{output}={plugins}/protoc-gen-{output}")
                    command.append(f"--{output}_opt=quiet")
                command.append(f"--{output}_out={folder}")
            subprocess.run([*command, *map(str, files)], check=True)
        generated = {path.name: path.read_text() for path in Path(folder).rglob("*.py*")}
    return generated | {"__init__.py": '"""Generated from proto/ by `make proto`."""\n'}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    compiler = f"grpcio-tools=={version('grpcio-tools')}"
    if compiler not in (ROOT / "requirements-dev.lock").read_text().split():
        # A newer compiler would raise the oldest protobuf that the package works with.
        print(f"{compiler} is not the pinned compiler. Run: make setup", file=sys.stderr)
        return 1
    wanted = generate()
    present = {path.name: path.read_text() for path in TARGET.glob("*.py*")}
    stale = sorted(name for name in wanted | present if wanted.get(name) != present.get(name))
    if check and stale:
        print(f"Generated code is stale ({', '.join(stale)}). Run: make proto", file=sys.stderr)
        return 1
    for name in stale:
        if name in wanted:
            (TARGET / name).write_text(wanted[name])
        else:
            (TARGET / name).unlink()
    return 0


if __name__ == "__main__":
    sys.exit(main())
