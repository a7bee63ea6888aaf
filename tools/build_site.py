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

from latex2mathml.converter import convert
from nbdev.serve import proc_nbs
from site_pages import lay_out

ROOT = Path(__file__).resolve().parent.parent
SITE = ROOT / "_docs"


def drop_output_names(folder: Path) -> None:
    """nbdev strips the numbers from page names, but the sidebar's order needs them."""
    for page in folder.rglob("*.ipynb"):
        text = re.sub(r'(?m)^ *"output-file: .*\n', "", page.read_text(encoding="utf-8"))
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
        skipped = '[tool.nbdev]\nskip_procs = "add_show_docs,exec_show_docs,add_links"'  # lay_out does their work
        Path("pyproject.toml").write_text(settings.replace("[tool.nbdev]", skipped), encoding="utf-8")
        shutil.copytree(ROOT / "nbs", "nbs", ignore=shutil.ignore_patterns(".*"))
        lay_out(Path("nbs"))
        proc_nbs()
        drop_output_names(Path("_proc"))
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
