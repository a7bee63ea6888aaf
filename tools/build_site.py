"""Render the notebooks to _docs/ with Quarto, or with smalldocs where Quarto is missing, and check the links."""

import html
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
from latex2mathml.converter import convert
from nbdev.serve import proc_nbs

ROOT = Path(__file__).resolve().parent.parent
SITE = ROOT / "_docs"


def folded(code: str, names: list[str], anchored: bool) -> str:
    """nbdev gives public names a heading to link to; internal ones get their anchor here."""
    title = ", ".join(f'<span id="{name.lower()}">{name}</span>' if anchored else name for name in names)
    return f'<details class="source">\n<summary>Code: {title}</summary>\n\n```python\n{code}\n```\n\n</details>'


def show_code(path: Path) -> None:
    """nbdev drops exported cells, but they are what a stage's page teaches. Show them folded."""
    notebook, cells = nbformat.read(path, 4), []
    for cell in notebook.cells:
        directive, _, code = cell.source.partition("\n")
        # nbdev runs the cells that import, so a hidden test would run again here.
        if directive != "#| hide" or re.match(r"import |from ", code):
            cells.append(cell)
        names = re.findall(r"(?m)^(?:def|class) (\w+)", code) or re.findall(r"(?m)^(\w+)(?:: .*)? =", code)
        if directive.startswith("#| export") and names:
            cells.append(nbformat.v4.new_markdown_cell(folded(code, names, directive == "#| exporti")))
    notebook.cells = cells
    nbformat.write(notebook, path)


def keep_numbers(folder: Path) -> None:
    """nbdev strips the numbers from page names and its links to them, but the sidebar's order needs them."""
    pages = sorted(folder.rglob("*.ipynb"))
    numbered = {
        f"{page.parent.name}/{page.stem.partition('_')[2]}.html": page.relative_to(folder) for page in pages
    }
    for page in pages:
        up = "../" * (len(page.relative_to(folder).parts) - 1)
        text = re.sub(r'^ *"output-file: .*\n', "", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
        for stripped, target in numbered.items():
            text = re.sub(rf"\]\([^()\s]*{re.escape(stripped)}", f"]({up}{target.as_posix()}", text)
        page.write_text(text, encoding="utf-8")


def make_offline(page: Path) -> None:
    """Turn TeX into MathML, which browsers draw themselves, and let search work without a server."""

    def mathml(found: re.Match[str]) -> str:
        tex = re.sub(r"^\\[(\[]|\\[)\]]$", "", html.unescape(found[2]).strip())
        return convert(tex, display="inline" if found[1] == "inline" else "block")

    text = re.sub(
        r'(?s)<(?:span|div) class="math (inline|display)">(.*?)</(?:span|div)>',
        mathml,
        page.read_text(encoding="utf-8"),
    )
    text = re.sub(r"(?s)<link[^>]*katex[^>]*>|<script[^>]*katex[^>]*>.*?</script>", "", text)
    up = "../" * (len(page.relative_to(SITE).parts) - 1)
    page.write_text(
        text.replace("</head>", f'<script defer src="{up}search-data.js"></script></head>'), encoding="utf-8"
    )


def embed_search_index() -> None:
    index = (SITE / "search.json").read_text(encoding="utf-8")
    script = f"""{{
  const index = {index}, fetched = window.fetch;
  window.fetch = (url, ...rest) =>
    `${{url}}`.endsWith("search.json") ? Promise.resolve(Response.json(index)) : fetched(url, ...rest);
}}"""
    (SITE / "search-data.js").write_text(script, encoding="utf-8")


@cache
def anchors(page: Path) -> set[str]:
    return set(re.findall(r'\bid="([^"]+)"', page.read_text(encoding="utf-8")))


def faults(page: Path) -> list[str]:
    text = page.read_text(encoding="utf-8")
    found = [f"unrendered link {address}" for address in re.findall(r"\]\(([\w./]+\.ipynb)", text)]
    for tag, address in re.findall(r'<(\w+)\b[^>]*?\b(?:href|src)="([^"]*)"', text):
        link = urlsplit(html.unescape(address))
        target = (page.parent / unquote(link.path)).resolve() if link.path else page
        if link.netloc and tag != "a":
            found.append(f"loads {address} from the network")
        elif not link.scheme and not (
            target.exists() and (not link.fragment or unquote(link.fragment) in anchors(target))
        ):
            found.append(f"broken link {address}")
    return [f"{page.relative_to(SITE)}: {fault}" for fault in found]


def main() -> None:
    quarto = shutil.which("quarto")
    print("Rendering with Quarto." if quarto else "Quarto is not installed; rendering with smalldocs.", flush=True)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        settings = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
        renderer = '[tool.nbdev]\nrenderer = "api_blocks.Block"'
        Path("pyproject.toml").write_text(settings.replace("[tool.nbdev]", renderer), encoding="utf-8")
        shutil.copytree(ROOT / "socialgraph", "socialgraph", ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copytree(ROOT / "nbs", "nbs", ignore=shutil.ignore_patterns(".*"))
        for notebook in Path("nbs").rglob("*.ipynb"):
            show_code(notebook)
        proc_nbs()
        keep_numbers(Path("_proc"))
        subprocess.run(
            [quarto, "render"] if quarto else [Path(sys.executable).with_name("smalldocs"), "render"],
            cwd="_proc",
            check=True,
        )
        shutil.rmtree(SITE, ignore_errors=True)
        shutil.copytree("_proc/_docs", SITE)
    pages = sorted(SITE.rglob("*.html"))
    embed_search_index()
    for page in pages:
        make_offline(page)
    if found := [fault for page in pages for fault in faults(page)]:
        sys.exit("\n".join(found))
    print(f"{len(pages)} pages and no broken link. Open _docs/index.html.")


if __name__ == "__main__":
    main()
