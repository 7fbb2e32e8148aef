"""Runs the sample notebook in a Jupyter kernel, and holds its results against its text."""

from itertools import pairwise
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[1] / "examples" / "first-lecture.ipynb"


def test_the_first_lecture(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))  # or a kernel of the user's could be started
    notebook = nbformat.read(NOTEBOOK, 4)
    nbformat.validate(notebook)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert all(cell.outputs for cell in cells)
    assert all(each.get("name") != "stderr" for cell in cells for each in cell.outputs)

    def shown(code, kind="text/plain"):
        (cell,) = (each for each in cells if code in each.source)
        return "".join(each.get("text") or each.data[kind] for each in cell.outputs)

    assert r"\{\neg a, c\}" in shown("party = ", "text/latex")
    models = [line for line in shown("product(").splitlines() if line.endswith(" satisfied")]
    assert [line.partition("]")[0] for line in models] == ["[¬a, b, c"]
    assert shown("search.model") == "(¬a, b, c)"
    assert "□" in shown('with_ann | Literal.of("c")')
    assert "backtrack" in shown("search = ", "text/html")
    assert "¬b" in shown('"tree"', "text/html")
    assert "□" in shown('"proof"', "text/html")
    assert shown("derive.check(") == "True"
    assert "yes" in shown("derive.atoms(")
    assert shown(".countermodel") == "{'rain': False, 'wet': True}"
    assert shown("sheet.finish()").endswith("UNSAT\n")
    steps = [int(line.split()[-2].replace(",", "")) for line in shown("pigeons").splitlines()]
    assert len(steps) == 5 and all(2 * a < b for a, b in pairwise(steps))
