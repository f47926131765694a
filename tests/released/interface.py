"""What the package offers today, in the form in which interface.json holds a release's."""

import inspect
from importlib import import_module

import typer

import tubesim


def interface():
    """The public functions, classes, commands and case keys of the package as it is."""
    return {"python": _python_names(), "commands": _commands(), "case_keys": _case_keys()}


def _parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _python_names():
    names = {}
    for name in tubesim.__all__:
        value = getattr(tubesim, name)
        if inspect.isclass(value):
            ours = [base for base in value.__mro__ if base.__module__.startswith("tubesim")]
            members = {m for base in ours for m in (*vars(base), *inspect.get_annotations(base))}
            for member in sorted(m for m in members if not m.startswith(("_", "model_"))):
                method = inspect.getattr_static(value, member, None)
                names[f"{name}.{member}"] = (
                    _parameters(method) if inspect.isfunction(method) else []
                )
        names[name] = _parameters(value) if inspect.isfunction(value) else []
    return names


def _commands():
    commands = {}
    for name in import_module("tubesim.cli").COMMANDS:
        app = typer.Typer(add_completion=False)
        app.command(name)(import_module(f"tubesim.cli.{name.replace('-', '_')}").command)
        commands[name] = {
            spelling: {"required": bool(option.required), "default": repr(option.default)}
            for option in typer.main.get_command(app).params
            for spelling in (*option.opts, *option.secondary_opts)
        }
    return commands


def _case_keys():
    schema = import_module("tubesim.case.reference").json_schema()
    keys = {}

    def walk(table, prefix, depth):
        if "$ref" in table:
            table = schema["definitions"][table["$ref"].rpartition("/")[2]]
        for name, key in table.get("properties", {}).items():
            keys[prefix + name] = {"default": key.get("default"), "choices": key.get("enum", [])}
            inner = key.get("items") or key.get("additionalProperties") or key
            if depth and isinstance(inner, dict):
                walk(inner, f"{prefix}{name}.", depth - 1)

    walk(schema, "", 4)
    return keys
