"""The guide's examples and the notebook run."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[2]


def test_the_python_in_the_readme_and_the_guide_runs():
    for page in ("README.md", "docs/python.md"):
        blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
        assert blocks
        subprocess.run([sys.executable, "-c", "\n".join(blocks)], check=True)


def test_the_notebook_shows_a_page_and_a_figure():
    Path("example.ipynb").write_bytes((ROOT / "python/example.ipynb").read_bytes())
    execute = ["-m", "jupyter", "execute", "--inplace", "example.ipynb"]
    subprocess.run([sys.executable, *execute], check=True)
    cells = nbformat.read("example.ipynb", 4).cells
    shown = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    assert any("<iframe" in data.get("text/html", "") for data in shown)
    assert any("image/png" in data for data in shown)


def test_networkx_and_pandas_are_not_needed():
    script = "import sys; sys.modules.update(networkx=None, pandas=None, numpy=None)\n"
    script += "import backstitch\n"
    script += "assert backstitch.experiment(topologies='ring:3', protocols='bfs', trials=2).trials"
    subprocess.run([sys.executable, "-c", script], check=True)
