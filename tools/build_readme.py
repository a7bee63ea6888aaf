"""Write README.md from the index notebook, or with --check fail if it is out of date."""

import re
import sys
from pathlib import Path

import nbformat
from nbconvert import MarkdownExporter

ROOT = Path(__file__).resolve().parent.parent


def rendered() -> str:
    notebook = nbformat.read(ROOT / "nbs" / "index.ipynb", 4)
    notebook.cells = [cell for cell in notebook.cells if not cell.source.startswith("#| hide")]
    text = re.sub(r"\]\((?=[\w/]+\.(ipynb|png))", "](nbs/", MarkdownExporter().from_notebook_node(notebook)[0])
    text = re.sub(r"\n{3,}", "\n\n", re.sub(r"(?m)^ +$", "", text)).strip()
    return f"{text}\n\n<!-- Made from nbs/index.ipynb by `make docs`. -->\n"


if "--check" not in sys.argv:
    (ROOT / "README.md").write_text(rendered(), encoding="utf-8")
elif (ROOT / "README.md").read_text(encoding="utf-8") != rendered():
    sys.exit("README.md differs from nbs/index.ipynb; run `make docs`")
