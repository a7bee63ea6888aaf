"""Export the notebooks to socialgraph/, or with --check fail if the two differ."""

import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from nbdev.doclinks import nbdev_export

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = ROOT / "socialgraph"


def modules_in(folder: Path) -> dict[Path, bytes]:
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.py")}


def fresh_export() -> dict[Path, bytes]:
    """Export into an empty folder, so that a module without a notebook shows up."""
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        shutil.copy(ROOT / "pyproject.toml", scratch)
        shutil.copytree(ROOT / "nbs", "nbs")
        nbdev_export.__wrapped__()
        return modules_in(Path("socialgraph"))


def main() -> None:
    wanted, present = fresh_export(), modules_in(PACKAGE)
    stale = sorted(name for name in wanted | present if wanted.get(name) != present.get(name))
    if stale and "--check" in sys.argv:
        sys.exit(f"Modules differ from their notebooks; run `make export`: {', '.join(map(str, stale))}")
    for name in stale:
        if name in wanted:
            (PACKAGE / name).parent.mkdir(parents=True, exist_ok=True)
            (PACKAGE / name).write_bytes(wanted[name])
        else:
            (PACKAGE / name).unlink()


if __name__ == "__main__":
    main()
