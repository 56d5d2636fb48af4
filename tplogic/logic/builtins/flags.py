"""Prolog flags. Those that would change an answer are fixed, but for `double_quotes`."""

from collections.abc import Iterator

from tplogic.logic.builtins.core import MAX_ARITY, atom, builtin
from tplogic.logic.engine.machine import Machine
from tplogic.logic.faults import not_permitted, out_of_domain, unbound
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import Term, copy, deref, unify, variables

_FIXED: dict[str, Term] = {
    "bounded": "false",
    "max_integer": 2**63 - 1,
    "min_integer": -(2**63),
    "integer_rounding_function": "toward_zero",
    "max_arity": MAX_ARITY,
    "occurs_check": "false",
    "dialect": "tplogic",
}
_SETTINGS = {"double_quotes": ("atom", "codes", "chars", "string"), "unknown": ("error",)}
"""The values that each may take, with the usual one first."""


@builtin("current_prolog_flag")
def _current_flag(m: Machine, name: Term, value: Term) -> Iterator[bool]:
    m.note_read("$flags")
    flags = _FIXED | {flag: values[0] for flag, values in _SETTINGS.items()}
    flags |= {
        key[1]: own for key, own in m.workspace.values.items() if type(key) is tuple and key[0] == "flag"
    }
    for flag in flags if type(deref(name)) is list else flags.keys() & {atom(name)}:
        yield unify(name, flag, m.trail) and unify(value, flags[flag], m.trail)


@builtin("set_prolog_flag")
def _set_flag(m: Machine, name: Term, value: Term) -> bool:
    """Any other flag only tunes another Prolog, so it is just remembered."""
    name, value = atom(name), copy(value, {})
    if variables(value):
        raise unbound()
    if m.workspace.is_read_only:
        raise not_permitted("modify", "flag", name, "a planning rule cannot set flags")
    if value != _FIXED.get(name, value) or (name == "unknown" and value != "error"):
        raise not_permitted(
            "modify",
            "flag",
            name,
            f"The flag {name} is left out of tplogic, so it cannot be {writeq(value)}.",
        )
    if value not in _SETTINGS.get(name, [value]):
        raise out_of_domain("flag_value", ("+", name, value), f"the values are {', '.join(_SETTINGS[name])}")
    m.workspace.note_change("$flags")
    m.workspace.values["flag", name] = value
    return True
