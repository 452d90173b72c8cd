"""Describe the public surface as plain data. Run on a release, this prints its record."""

import inspect
import json
from functools import cached_property

import analytic
import mom
import validation
from validation.cli.commands import app


def parameters(function):
    """Name, kind and default of each argument."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # an exception's arguments are built in
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in found
        if not p.name.startswith("_")
    ]


def members(name, item):
    if inspect.ismodule(item):
        for key, value in vars(item).items():
            if not key.startswith("_") and getattr(value, "__module__", "") == item.__name__:
                yield from members(f"{name}.{key}", value)
        return
    yield name, parameters(item) if callable(item) else []
    for owner in getattr(item, "__mro__", ()):
        if owner.__module__ != "builtins":
            for key, value in vars(owner).items():
                plain = isinstance(value, property | cached_property) or not callable(value)
                if not key.startswith("_"):
                    yield f"{name}.{key}", [] if plain else parameters(getattr(item, key))


def python():
    return {
        key: value
        for package in (analytic, mom, validation)
        for name in package.__all__
        for key, value in members(f"{package.__name__}.{name}", getattr(package, name))
    }


def flags():
    """Of each argument and flag: whether it is a bare switch, repeatable, and required."""
    found = {}
    for name, command in app.commands.items():
        for place, p in enumerate(command.params):
            flag = p.opts[0] if p.opts[0].startswith("-") else f"argument {place + 1}"
            found[f"{name} {flag}"] = [getattr(p, "is_flag", False), p.multiple, p.required]
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(key)}: {json.dumps(v)}" for key, v in (python() | flags()).items())
    print("{\n" + ",\n".join(lines) + "\n}")
