"""Write README.md and its figure from the index notebook, or with --check fail if they are out of date."""

import re
import sys
from pathlib import Path

import nbformat
from nbconvert import MarkdownExporter

ROOT = Path(__file__).resolve().parent.parent
FIGURE = "nbs/readme.png"


def rendered() -> dict[Path, bytes]:
    notebook = nbformat.read(ROOT / "nbs" / "index.ipynb", 4)
    notebook.cells = [cell for cell in notebook.cells if not cell.source.startswith("#| hide")]
    for cell in notebook.cells:
        if cell.source.startswith("#| echo: false"):
            cell.metadata.transient = {"remove_source": True}
    text, resources = MarkdownExporter().from_notebook_node(notebook)
    [(name, figure)] = resources["outputs"].items()
    text = re.sub(r"\]\((?=[\w/]+\.ipynb)", "](nbs/", text).replace(
        f"![png]({name})", f"![A graph beside its twin]({FIGURE})"
    )
    text = re.sub(r"\n{3,}", "\n\n", re.sub(r"(?m)^ +$", "", text)).strip()
    return {
        ROOT / "README.md": f"{text}\n\n<!-- Made from nbs/index.ipynb by `make docs`. -->\n".encode(),
        ROOT / FIGURE: figure,
    }


for path, content in rendered().items():
    if "--check" not in sys.argv:
        path.write_bytes(content)
    elif not path.exists() or path.read_bytes() != content:
        sys.exit(f"{path.name} differs from nbs/index.ipynb; run `make docs`")
