"""A hash of all the code and data that an object can reach, which tells when results may change.

It errs on the safe side: what it cannot read gets a hash that never comes again. It reads code
from memory and not from files, so it also sees a notebook's cells.
"""

import copyreg
import dis
import hashlib
import importlib
import os
import site
import sys
import sysconfig
import time
import uuid
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from types import (
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MappingProxyType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any

ATOMS = (type(None), bool, int, float, complex, str, bytes, type(...))
DICT_KEYS, DICT_VALUES, DICT_ITEMS = map(type, ({}.keys(), {}.values(), {}.items()))
# What pickle cannot copy, or would copy by name, with the attributes that stand for it.
WRAPPERS: list[tuple[Any, list[str]]] = [
    (property, ["fget", "fset"]),
    (cached_property, ["func"]),
    (staticmethod | classmethod, ["__func__"]),
    (MethodType, ["__func__", "__self__"]),
    (GetSetDescriptorType | MemberDescriptorType, ["__name__"]),
]
IMMUTABLE_TYPE, HEAP_TYPE = 1 << 8, 1 << 9
STARTED = time.time_ns()
INSTALLED = tuple(
    os.path.join(folder, "")
    for folder in [
        sysconfig.get_path("stdlib"),
        site.getusersitepackages(),
        *site.getsitepackages(),
    ]
)
# What Python keeps in a class or a module for itself.
BOOKKEEPING = {
    *("_abc_impl", "__annotate_func__", "__annotations__", "__annotations_cache__"),
    *("__builtins__", "__cached__", "__dataclass_fields__", "__dataclass_params__", "__doc__"),
    *("__file__", "__firstlineno__", "__loader__", "__orig_bases__", "__parameters__", "__path__"),
    *("__slotnames__", "__spec__", "__warningregistry__"),
}


def fingerprint(value: object, own: Iterable[type] = ()) -> str:
    """The packages of the `own` classes are read in full, even if they are installed."""
    packages = {it.__module__.partition(".")[0] for it in own} - {
        *sys.stdlib_module_names,
        __package__,
    }
    try:
        return _Walk(packages).digest((sys.version, value)).hex()
    except Exception:
        return uuid.uuid4().hex


class _Walk:
    def __init__(self, own_packages: Container[str]) -> None:
        self._own_packages = own_packages
        # Each value is kept, so that no other can take its id.
        self._seen: dict[int, tuple[object, bytes]] = {}

    def digest(self, value: Any) -> bytes:
        if type(value) in ATOMS:
            text = hex(value) if type(value) is int else ascii(value)
            return hashlib.sha256(text.encode()).digest()
        if id(value) not in self._seen:
            self._seen[id(value)] = (value, b"cycle %d" % len(self._seen))
            parts = [self.digest(part) for part in self._parts(value)]
            if type(value) in (set, frozenset):
                parts.sort()
            digest = hashlib.sha256(type(value).__name__.encode() + b"".join(parts)).digest()
            self._seen[id(value)] = (value, digest)
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterator[object]:
        """All that decides how `value` behaves."""
        if type(value) in (list, tuple, set, frozenset, DICT_KEYS, DICT_VALUES, DICT_ITEMS):
            yield from value
        elif type(value) in (dict, MappingProxyType):
            yield from value.items()
        elif isinstance(value, ModuleType):
            yield self._installation(value.__name__) or _members(value)
        elif isinstance(value, type | FunctionType) and (library := self._library_of(value)):
            yield value.__qualname__, library
        elif isinstance(value, type):
            yield value.__qualname__, type(value), value.__bases__, _members(value)
        elif isinstance(value, FunctionType):
            yield value.__qualname__, value.__defaults__, value.__kwdefaults__, vars(value)
            yield [cell.cell_contents for cell in value.__closure__ or ()]
            # A library's decorator has the `__module__` of what it wraps, but its own globals.
            code, scope = value.__code__, value.__globals__
            yield code, self._installation(scope.get("__name__")) or list(_used_by(code, scope))
        elif isinstance(value, CodeType):
            yield value.co_code, value.co_exceptiontable, value.co_consts, value.co_names
            yield value.co_varnames, value.co_argcount, value.co_kwonlyargcount
        elif names := next((names for kind, names in WRAPPERS if isinstance(value, kind)), None):
            yield from (getattr(value, name) for name in names)
        else:
            # A user's `__getstate__` may leave out an attribute that counts.
            is_foreign = self._library_of(type(value))
            yield type(value), None if is_foreign else getattr(value, "__dict__", None)
            yield from self._pickled_parts(value)

    def _pickled_parts(self, value: Any) -> Iterator[object]:
        reduce = copyreg.dispatch_table.get(type(value))
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(reduced, str):
            # It is pickled by its name, as compiled and cached functions are.
            home = self._installation(getattr(value, "__module__", None))
            yield reduced, home, None if home else getattr(value, "__wrapped__", None)
        else:
            yield from (list(part) if isinstance(part, Iterator) else part for part in reduced)

    def _library_of(self, value: type | FunctionType) -> object:
        """The installation that defines `value`. What is made at run time may only claim one."""
        if isinstance(value, type) and not value.__flags__ & HEAP_TYPE:
            return self._installation(value.__module__) or "compiled"
        if not isinstance(value.__module__, str):
            return "compiled"
        found: object = sys.modules.get(value.__module__)
        for name in value.__qualname__.split("."):
            found = getattr(found, name, None)
        is_compiled = isinstance(value, type) and value.__flags__ & IMMUTABLE_TYPE
        return self._installation(value.__module__) if found is value or is_compiled else None

    def _installation(self, name: Any) -> object:
        """What stands for a module that is installed or compiled, and changes when that does."""
        package = str(name).partition(".")[0]
        if name in sys.builtin_module_names or package == __package__:
            return name
        file = getattr(sys.modules.get(name), "__file__", None)
        if not file or name == "__main__":
            return None
        if file.endswith(".py") and (
            package in self._own_packages or not file.startswith(INSTALLED)
        ):
            return None
        # If it was installed while this process ran, the code in memory may be older.
        changed = os.stat(file).st_mtime_ns
        return name, changed, STARTED if changed > STARTED else None


def _members(owner: object) -> dict[str, object]:
    return {name: value for name, value in vars(owner).items() if name not in BOOKKEEPING}


def _used_by(code: CodeType, scope: dict[str, Any]) -> Iterator[object]:
    """The globals that `code` reads, and the modules that it imports as it runs."""
    module = ""
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            if step.argval in ("eval", "exec", "globals", "__import__"):
                raise LookupError("the code may reach anything")
            yield scope.get(step.argval)
        elif step.opname == "IMPORT_NAME":
            module = step.argval
            yield from _imported(module, scope)
        elif step.opname == "IMPORT_FROM":
            yield from _imported(f"{module}.{step.argval}".lstrip("."), scope)
        elif isinstance(step.argval, CodeType):
            yield from _used_by(step.argval, scope)


def _imported(name: str, scope: dict[str, Any]) -> Iterator[ModuleType]:
    """Each module that `name` may mean: from the top, or from a package around the code."""
    packages = (scope.get("__package__") or "").split(".")
    for depth in range(len(packages) + 1):
        with suppress(ImportError, ValueError):
            yield importlib.import_module(".".join(filter(None, [*packages[:depth], name])))
