"""The example notebook runs in a real kernel, and each result shows as more than text."""

import nbformat
from nbclient import NotebookClient

from tests.conftest import ROOT


def test_the_notebook_is_stored_without_output_and_runs(tmp_path, monkeypatch):
    notebook = nbformat.read(ROOT / "examples/courier.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    NotebookClient(notebook, timeout=120).execute()
    shown = [output for cell in cells for output in cell.outputs]
    # A first import of matplotlib may tell of its font cache.
    kinds = [
        set(output.data) - {"text/plain"} for output in shown if "font cache" not in output.get("text", "")
    ]
    assert len(kinds) == len(cells) and all(kinds)
    assert set().union(*kinds) == {"image/svg+xml", "text/html", "text/latex", "image/png"}
