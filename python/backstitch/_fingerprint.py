"""A hash of all the code and data that an object can reach, which tells when results may change.

It errs on the safe side: what it cannot read gets a hash that never comes again. It reads code
from memory and not from files, so it also sees a notebook's cells.
"""

import dis
import hashlib
import importlib
import os
import site
import sys
import sysconfig
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from types import (
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MappingProxyType,
    MemberDescriptorType,
    ModuleType,
)
from typing import Any

ATOMS = (type(None), bool, int, float, complex, str, bytes, type(...))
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


def fingerprint(value: object) -> str:
    try:
        return _Walk().digest((sys.version, value)).hex()
    except Exception:
        return uuid.uuid4().hex


class _Walk:
    def __init__(self) -> None:
        # Each value is kept, so that no other can take its id.
        self._seen: dict[int, tuple[object, bytes]] = {}

    def digest(self, value: Any) -> bytes:
        if type(value) in ATOMS:
            text = hex(value) if type(value) is int else ascii(value)
            return hashlib.sha256(text.encode()).digest()
        if id(value) not in self._seen:
            self._seen[id(value)] = (value, b"cycle %d" % len(self._seen))
            parts = [self.digest(part) for part in _parts(value)]
            if type(value) in (set, frozenset):
                parts.sort()
            digest = hashlib.sha256(type(value).__name__.encode() + b"".join(parts)).digest()
            self._seen[id(value)] = (value, digest)
        return self._seen[id(value)][1]


def _parts(value: Any) -> Iterator[object]:
    """All that decides how `value` behaves."""
    if type(value) in (list, tuple, set, frozenset):
        yield from value
    elif type(value) in (dict, MappingProxyType):
        yield from value.items()
    elif isinstance(value, ModuleType):
        yield _installation(value.__name__) or _members(value)
    elif isinstance(value, type):
        yield value.__qualname__
        yield _installation(value.__module__) or (type(value), value.__bases__, _members(value))
    elif isinstance(value, FunctionType):
        yield value.__qualname__, value.__defaults__, value.__kwdefaults__, vars(value)
        yield [cell.cell_contents for cell in value.__closure__ or ()]
        # A decorator's wrapper has the `__module__` of what it wraps, but its own globals.
        installation = _installation(value.__globals__.get("__name__", ""))
        yield installation or (value.__code__, list(_used_by(value.__code__, value.__globals__)))
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_exceptiontable, value.co_consts, value.co_names
        yield value.co_varnames, value.co_argcount, value.co_kwonlyargcount
    elif isinstance(value, property):
        yield value.fget, value.fset
    elif isinstance(value, cached_property):
        yield value.func
    elif isinstance(value, staticmethod | classmethod):
        yield value.__func__
    elif isinstance(value, GetSetDescriptorType | MemberDescriptorType):
        yield value.__name__
    else:
        yield from _pickled_parts(value)


def _pickled_parts(value: Any) -> Iterator[object]:
    reduced = value.__reduce_ex__(4)
    yield type(value)
    if isinstance(reduced, str):
        # It is pickled by its name, as compiled and cached functions are.
        home = _installation(getattr(value, "__module__", None) or "")
        yield reduced, home, getattr(value, "__wrapped__", None)
    else:
        yield from (list(part) if isinstance(part, Iterator) else part for part in reduced)


def _members(owner: object) -> dict[str, object]:
    return {name: value for name, value in vars(owner).items() if name not in BOOKKEEPING}


def _used_by(code: CodeType, scope: dict[str, Any]) -> Iterator[object]:
    """The globals that `code` reads, and the modules that it imports as it runs."""
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield scope.get(step.argval)
        elif step.opname == "IMPORT_NAME":
            # It may be an import from the same package.
            for name in (step.argval, f".{step.argval}"):
                with suppress(ImportError, TypeError, ValueError):
                    yield importlib.import_module(name, scope.get("__package__"))
        elif isinstance(step.argval, CodeType):
            yield from _used_by(step.argval, scope)


def _installation(name: str) -> tuple[object, ...] | None:
    """What stands for a module that is installed or compiled. It changes with each installation."""
    file = getattr(sys.modules.get(name), "__file__", None)
    if name in sys.builtin_module_names or name.partition(".")[0] == __package__:
        return (name,)
    if name != "__main__" and file and (file.startswith(INSTALLED) or not file.endswith(".py")):
        return name, os.stat(file).st_mtime_ns
    return None
