"""The enumeration's protection tree, as Graphviz or JSON."""

from pathlib import Path

from stockade.files.encoding import to_document
from stockade.files.json_text import format_json
from stockade.files.saving import write_file
from stockade.model.result import Enumeration, Result, TreeNode
from stockade.report.terms import plan_name
from stockade.report.words import listed, number, printable

_MOST_NAMES = 20


def write_tree(result: Result, path: Path) -> None:
    enumeration = result.enumeration or Enumeration()
    if path.suffix.lower() == ".json":
        text = format_json(to_document(enumeration, defaults=True), ascii_only=True)
    else:
        text = tree_dot(enumeration)
    write_file(path, f"{text}\n".encode())


def tree_dot(enumeration: Enumeration) -> str:
    """The compared leaves have a bold outline, and the chosen one is filled."""
    lines = ["digraph protection_tree {", "  rankdir=LR;", '  node [shape=box, fontname="Arial"];']
    for index, node in enumerate(enumeration.tree):
        lines.append(f"  n{index} [{_attributes(node)}];")
        if node.parent is not None:
            lines.append(f"  n{node.parent} -> n{index};")
    return "\n".join([*lines, "}"])


def _attributes(node: TreeNode) -> str:
    label = (
        f"protect {plan_name(node.plan, _MOST_NAMES)}",
        f"attack {listed(node.failed, _MOST_NAMES)}",
        f"cost {number(node.cost)}",
    )
    attributes = ['label="' + "".join(f"{_escaped(line)}\\l" for line in label) + '"']
    if node.compared:
        attributes.append("penwidth=2")
    if node.chosen:
        attributes.append('style=filled, fillcolor="#cfe3f7"')
    return ", ".join(attributes)


def _escaped(text: str) -> str:
    # Graphviz reads entities such as &amp; even in a quoted label.
    return printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
