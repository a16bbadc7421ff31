import os
import subprocess
import sys
import zipfile
from pathlib import Path

from scripts.cluster.cluster import HTTP, serve

ROOT = Path(__file__).parents[1]


def test_a_wheel_holds_all_data_and_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        packed = set(wheel.namelist())
    source = ROOT / "services"
    files = (path for path in source.rglob("*") if path.is_file() and path.suffix != ".pyc")
    assert {path.relative_to(source).as_posix() for path in files} <= packed

    script = (
        "import stockade; problem = stockade.load_example('p-median');"
        "stockade.write_report(stockade.solve(problem), 'page.html'); print(stockade.__file__)"
    )
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    out = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    assert out.decode().startswith(str(tmp_path))
    assert 'class="land"' in (tmp_path / "page.html").read_text()

    # Only the wheel's copy has this ending, so it is not the checkout's page that is served.
    page = tmp_path / "site/stockade/web/page"
    with (page / "index.html").open("a") as index:
        index.write("<!-- from the wheel -->")
    server = serve(tmp_path, "--workers=1", PYTHONPATH=environment["PYTHONPATH"])
    try:
        server.wait_ready()
        for file in page.iterdir():
            path = "" if file.name == "index.html" else f"page/{file.name}"
            with HTTP.open(f"http://{server.http}/{path}") as response:
                assert response.read() == file.read_bytes()
    finally:
        server.kill()
