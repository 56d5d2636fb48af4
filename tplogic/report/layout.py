"""Graphviz, in a process of its own. Its C code is deaf to Ctrl-C, unsafe in threads, and prints at will."""

import re
import subprocess
import sys
from pathlib import Path
from typing import Literal

import pygraphviz

from tplogic.errors import LimitError

_PNG_INCHES = 80
"""At 144 dots an inch. Cairo refuses much more."""
_SCRIPT = f"""
import sys
folder, format = sys.argv[1:]
sys.path.append(folder)
import pygraphviz
graph = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode())
if format == "png":
    graph.graph_attr.update(dpi=144, size={_PNG_INCHES})
sys.stdout.buffer.write(graph.draw(format=format, prog="dot"))
"""


def rendered(source: str, format: Literal["svg", "png"]) -> bytes:
    """The picture of a graph in the DOT language."""
    command = [sys.executable, "-P", "-c", _SCRIPT, str(Path(pygraphviz.__file__).parents[1]), format]
    done = subprocess.run(command, input=source.encode(), capture_output=True)
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "it was stopped"
        raise LimitError(f"Graphviz could not draw the graph ({reason}). `draw` can write it as .dot.")
    # Graphviz's titles would show the nodes' numbers as tooltips.
    return (
        done.stdout
        if format == "png"
        else re.sub(rb"(?s)<!--.*?-->\n|<title>.*?</title>\n", b"", done.stdout)
    )
