"""Draw nbdev's API blocks as a short signature and a table of arguments, with the types as the source has them."""

import ast
import inspect
import re
from operator import attrgetter
from textwrap import dedent
from typing import Any

import socialgraph


def row(*cells: str) -> str:
    return "| " + " | ".join(cells) + " |"


def described(name: str, node: ast.arg | ast.AnnAssign, lines: list[str]) -> str:
    """An argument's row. Its meaning is the comment that ends its last line."""
    kinds = ast.unparse(node.annotation).replace("npt.", "").strip("'").split(" | ")
    typed = " or ".join(f"`{kind}`" for kind in kinds)
    return row(f"**{name}**: {typed}", lines[node.end_lineno - 1].partition("  # ")[2])


def argument_rows(symbol: Any) -> list[str]:
    source = dedent(inspect.getsource(symbol))
    definition, lines = ast.parse(source).body[0], source.splitlines()
    call = next((node for node in definition.body if getattr(node, "name", "") == "__init__"), definition)
    if isinstance(call, ast.ClassDef):
        nodes = {node.target.id: node for node in call.body if isinstance(node, ast.AnnAssign)}
    else:
        found = (node for node in ast.walk(call.args) if isinstance(node, ast.arg) and node.annotation)
        nodes = {node.arg: node for node in sorted(found, key=attrgetter("lineno"))}
    return [described(name, node, lines) for name, node in nodes.items() if not name.startswith("_")]


def attribute_rows(symbol: Any) -> list[str]:
    properties = inspect.getmembers(symbol, lambda member: isinstance(member, property))
    return [row(f"**.{name}**", member.__doc__) for name, member in properties if not name.startswith("_")]


class Block:
    def __init__(self, symbol: Any, name: str | None = None, title_level: int = 3) -> None:
        self.name, self.heading = name or symbol.__qualname__, "#" * title_level
        self.symbol = attrgetter(symbol.__qualname__)(socialgraph)  # a class made in a cell has no source

    def signature(self) -> str:
        shown = [
            parameter.replace(annotation=parameter.empty)
            for parameter in inspect.signature(self.symbol).parameters.values()
            if not re.match("_|self$", parameter.name)
        ]
        return f"{self.name}{inspect.Signature(shown)}"

    def _repr_markdown_(self) -> str:
        rows = argument_rows(self.symbol) + attribute_rows(self.symbol)
        table = "\n".join([row("Name", "Meaning"), row("---", "---"), *rows]) if rows else ""
        return f"{self.heading} {self.name}\n\n```python\n{self.signature()}\n```\n\n{inspect.getdoc(self.symbol)}\n\n{table}"
