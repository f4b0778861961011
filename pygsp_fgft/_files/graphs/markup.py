"""Read GraphML and GML, through NetworkX."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from . import text
from .edges import Edges, adjacency
from .limits import check_memory
from .names import as_array, cleaned
from .options import Contents, Options

_MEMORY_PER_CHARACTER = 20  # NetworkX keeps a dictionary for each edge.
_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")
_WEIGHTS = ("weight", "Weight", "value")
# A string, or a number such as 1e-05, which NetworkX would read as 1.
_BARE_EXPONENT = re.compile(r'"[^"]*"|(?<![\w.])([0-9]+)(?=[eE][-+]?[0-9])')


def read_graphml(path: Path, options: Options) -> Contents:
    source = _source(path)
    if declaration := _DECLARATION.match(source):
        # An editor that changes the encoding leaves the declaration as it was.
        named = re.search(r"""encoding=["'](?!utf)([\w-]+)""", declaration[0], re.I)
        source = "\n" * declaration[0].count("\n") + source[declaration.end() :]
        source = text.respelled(source, named[1] if named else "cp1252")
    if (at := source.find("<!ENTITY")) >= 0:
        line = source.count("\n", 0, at) + 1
        raise ValueError(f"Line {line} defines an XML entity, which may have any size.")
    graph = _parsed("GraphML", lambda nx: nx.parse_graphml(text.respelled(source)))
    # igraph and yEd number the vertices n0, n1, ..., and keep their names apart.
    numbered = all(re.fullmatch(r"n\d+", str(node)) for node in graph)
    return _contents(graph, ("name", "label") if numbered else (), options)


def read_gml(path: Path, options: Options) -> Contents:
    source = _BARE_EXPONENT.sub(
        lambda match: match[0] + ".0" * bool(match[1]), text.respelled(_source(path))
    )
    if not re.search(r"\bmultigraph\s+1", source):  # We settle repeated edges.
        source = re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", source, count=1)
    graph = _parsed("GML", lambda nx: nx.parse_gml(source.split("\n"), label=None))
    return _contents(graph, ("label", "name"), options)


def _source(path: Path) -> str:
    source = "".join(block for _, block in text.blocks(path, whole_lines=False))
    needed = _MEMORY_PER_CHARACTER * len(source)
    check_memory(needed, "Parsing it", "Save the graph as an edge list.")
    return source


def _parsed(kind: str, parse: Callable[[Any], Any]) -> Any:
    try:
        import networkx
    except ImportError:
        raise ImportError(
            f"Reading {kind} needs NetworkX. Run: pip install networkx"
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore"
            )  # Of ports and untyped keys: no edge is lost.
            return parse(networkx)
    except Exception as fault:  # NetworkX lets out whatever its own code runs into.
        cause = re.sub(r"at \((\d+), (\d+)\)", r"at line \1, column \2", str(fault))
        cause = f"{cause} is unknown" if isinstance(fault, KeyError) else cause
        raise ValueError(f"It is not valid {kind}: {cause[:300]}.") from None


def _contents(graph: Any, labels: tuple[str, ...], options: Options) -> Contents:
    if not len(graph):
        raise ValueError("It has no vertices.")
    names = _names(graph, labels)
    place = {node: i for i, node in enumerate(graph)}
    listed = list(graph.edges(data=True))
    ends = np.array([(place[u], place[v]) for u, v, _ in listed], np.int32)
    weights = _weights(listed, graph.graph.get("edge_default"), options)
    sources, targets = ends.reshape(-1, 2).T
    edges = Edges(as_array(names), sources, targets, np.array(weights, float))
    # An undirected file has no direction to keep: NetworkX forgets which end was first.
    directed = graph.is_directed() and (options.directed is None or options.directed)
    return Contents(adjacency(edges, directed, options.duplicates), edges.names)


def _names(graph: Any, labels: tuple[str, ...]) -> list[str]:
    """Return the first of the attributes `labels` that tells all apart, or the ids."""
    choices = [[value for _, value in graph.nodes(data=label)] for label in labels]
    for values in [*choices, list(graph)]:
        names = [cleaned(str(value)) for value in values if value is not None]
        if len(set(names)) == len(graph):
            return names
    raise ValueError("Two of its vertices have the same id, or one has none.")


def _weights(edges: list[Any], defaults: Any, options: Options) -> list[float]:
    defaults = defaults if isinstance(defaults, dict) else {}
    known = {key for *_, attributes in edges for key in attributes} | set(defaults)
    key = options.weight
    if key is None:
        key = next((name for name in _WEIGHTS if name in known), False)
    if key is False:
        return [1.0] * len(edges)
    if key not in known:
        raise ValueError(f"No edge has {key!r}. They have {sorted(map(str, known))}.")
    weights = []
    for source, target, attributes in edges:
        value = attributes.get(key, defaults.get(key, 1.0))
        try:
            weights.append(float(value))
        except (TypeError, ValueError, OverflowError):
            weights.append(math.nan)
        if not math.isfinite(weights[-1]):
            raise ValueError(
                f"The edge between {source!r} and {target!r} has the {key} "
                f"{text.shown(str(value))}, which is not a finite number."
            )
    return weights
