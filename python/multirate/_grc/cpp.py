# SPDX-License-Identifier: GPL-3.0-or-later
"""A field's Python expression in C++, for Companion's C++ templates.

Pasted as it is, samp_rate/7 would divide whole numbers and 2**4 would not compile. Here
all arithmetic is in double precision, and variables stay variables.
"""

from __future__ import annotations

import ast
import json
from numbers import Complex, Real
from typing import Any

import numpy as np

_OPERATORS = {
    ast.Add: "({} + {})",
    ast.Sub: "({} - {})",
    ast.Mult: "({} * {})",
    ast.Div: "({} / {})",
    ast.FloorDiv: "std::floor({} / {})",
    ast.Mod: "({0} - {1} * std::floor({0} / {1}))",
    ast.Pow: "std::pow({}, {})",
    ast.USub: "(-{})",
    ast.UAdd: "{}",
    ast.Not: "(!{})",
}
# By name and number of arguments.
_FUNCTIONS = {
    ("abs", 1): "std::abs", ("float", 1): "double", ("int", 1): "std::trunc",
    ("round", 1): "std::nearbyint", ("max", 2): "std::fmax", ("min", 2): "std::fmin",
}


def _has_pairs(value: Any) -> bool:
    """Whether it is a bank's list of edges, and not just of numbers."""
    return (isinstance(value, (list, tuple)) or np.ndim(value) == 2) and any(
        each is None or np.ndim(each) == 1 for each in value)


def _edges(items: list[str]) -> str:
    """Each item is the code of a number, or of a vector."""
    vector = "std::vector<double>"
    each = (item if item.startswith(vector) else f"{vector}{{{item}}}" for item in items)
    return f"std::vector<{vector}>{{{', '.join(each)}}}"


def _constant(value: Any) -> str:
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, Real):
        return repr(float(value)).replace("inf", "HUGE_VAL").replace("nan", "NAN")
    if isinstance(value, Complex):
        return f"gr_complex({_constant(value.real)}, {_constant(value.imag)})"
    if _has_pairs(value):
        return _edges([_constant(0 if each is None else each) for each in value])
    if np.ndim(value) != 1:
        raise ValueError(f"{value!r} has no form in C++")
    item = "gr_complex" if np.iscomplexobj(value) else "double"
    numbers = np.asarray(value, complex if item == "gr_complex" else float)
    return f"std::vector<{item}>{{{', '.join(map(_constant, numbers))}}}"


class _Translator:
    def __init__(self, param: Any) -> None:
        self.param, self.graph = param, param.parent_flowgraph
        variables = self.graph.get_variables() + self.graph.get_parameters()
        self.variables = {each.name for each in variables}

    def evaluate(self, node: ast.AST) -> Any:
        return self.graph.evaluate(ast.unparse(node))

    def are_real(self, nodes: list[Any]) -> bool:
        return all(isinstance(self.evaluate(node), Real) for node in nodes)

    def number(self, node: ast.AST) -> str:
        code = self.translate(node)
        other_type = isinstance(node, ast.Name) or code.startswith("(!")
        return f"double({code})" if other_type else code

    def edge(self, node: ast.AST) -> str:
        value = self.evaluate(node)
        if isinstance(node, ast.Name) and np.ndim(value) == 1:
            return f"std::vector<double>({node.id}.begin(), {node.id}.end())"
        return "0.0" if value is None else self.number(node)

    def translate(self, node: Any) -> str:
        children = [n for n in ast.iter_child_nodes(node) if isinstance(n, ast.expr)]
        if isinstance(node, ast.Name) and node.id in self.variables:
            return node.id
        if type(getattr(node, "op", None)) in _OPERATORS and self.are_real(children):
            return _OPERATORS[type(node.op)].format(*map(self.number, children))
        if isinstance(node, (ast.List, ast.Tuple)) and self.are_real(children):
            return f"std::vector<double>{{{', '.join(map(self.number, children))}}}"
        if isinstance(node, (ast.List, ast.Tuple)) and _has_pairs(self.evaluate(node)):
            return _edges([self.edge(child) for child in children])
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "window":
            return f"gr::fft::window::{node.attr}"
        if isinstance(node, ast.Call) and not node.keywords:
            name = ast.unparse(node.func)
            function = _FUNCTIONS.get((name, len(node.args)))
            if name.startswith("firdes."):
                function = f"gr::filter::firdes::{name.partition('.')[2]}"
            if function and (name.startswith("firdes.") or self.are_real(node.args)):
                return f"{function}({', '.join(map(self.number, node.args))})"
        return self.freeze(node)

    def freeze(self, node: ast.AST) -> str:
        from gnuradio.grc.core import Messages

        if self.variables & {n.id for n in ast.walk(node) if isinstance(n, ast.Name)}:
            Messages.send_warning(
                f"{self.param.parent_block.name}: in C++, {ast.unparse(node)} keeps the "
                "value that it has now.")
        return _constant(self.evaluate(node))


def cpp(field: Any, blank: str = "") -> str:
    """`field` is a template's argument; `blank` stands for it where it has no value."""
    text = blank if field() is None or not field.strip() else str(field)
    return _Translator(field._param).translate(ast.parse(text.strip(), mode="eval").body)


def is_list(field: Any, pairs: bool = False) -> bool:
    """Whether it has a value for each channel. With `pairs`, a tuple of two is one."""
    value = field()
    is_pair = pairs and isinstance(value, tuple) and len(value) == 2
    return _has_pairs(value) or (np.ndim(value) == 1 and not is_pair)
