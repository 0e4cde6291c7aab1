"""What a release offers to other people's programs. `python -m tests.emuweb.operations.surface` prints it as JSON.

`offers` may only grow in later releases, and `needs`, what a caller has to give, may only shrink.
"""

import argparse
import csv
import dataclasses
import datetime as dt
import importlib
import inspect
import io
import json
import re
from collections.abc import Mapping
from unittest import mock

PACKAGES = ("scheduler", "scheduler.formats", "scheduler.dispatch", "scheduler.demos")


def surface():
    found = {"offers": {}, "needs": {}}
    for part in (python_names, commands, routes, api, files):
        for subject, offers, needs in part():
            found["offers"][subject] = sorted(set(offers))
            if needs is not None:
                found["needs"][subject] = sorted(set(needs))
    return found


def broken_promises(recorded, present):
    for subject, offers in recorded["offers"].items():
        if subject not in present["offers"]:
            yield f"{subject} is gone"
        elif lost := set(offers) - set(present["offers"][subject]):
            yield f"{subject} has lost {sorted(lost)}"
    for subject, needs in recorded["needs"].items():
        if added := set(present["needs"].get(subject, ())) - set(needs):
            yield f"{subject} now needs {sorted(added)}"


def python_names():
    for package in PACKAGES:
        module = importlib.import_module(package)
        yield package, module.__all__, None
        for name in module.__all__:
            yield from python_name(f"{package}.{name}", getattr(module, name))


def python_name(name, thing):
    if inspect.isclass(thing):
        members = {member for member in dir(thing) if not member.startswith("_")}
        members -= {member for base in thing.__mro__ if base.__module__ == "builtins" for member in dir(base)}
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        yield name, [*members, *(field for field in fields if not field.startswith("_"))], None
        for member in members:
            if inspect.isroutine(method := getattr(thing, member)) and callable(method):
                yield f"{name}.{member}()", *arguments(method)
    elif isinstance(thing, Mapping | tuple | frozenset):
        yield name, [key for key in getattr(thing, "_fields", thing) if isinstance(key, str)], None
    if callable(thing):
        yield f"{name}()", *arguments(thing)


def arguments(function):
    """`0:date` may be given first, and `date=` by name."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # a built-in
        return [], None
    offers, needs = [], []
    for place, one in enumerate(parameters):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            offers.append("*" if one.kind == one.VAR_POSITIONAL else "**")
            continue
        offers += [f"{place}:{one.name}"] if one.kind != one.KEYWORD_ONLY else []
        offers += [f"{one.name}="] if one.kind != one.POSITIONAL_ONLY else []
        needs += [one.name] if one.default is one.empty else []
    return offers, needs


def commands():
    from emuweb.cli import main

    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True, side_effect=InterruptedError) as parse:
        try:
            main([])
        except InterruptedError:
            yield from command("emuplan", parse.call_args.args[0])


def command(name, parser):
    offers, needs = [], []
    places = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        flags = action.option_strings or [f"argument {places.index(action)}"]
        offers += [*flags, *(f"{flags[-1]} {choice}" for choice in action.choices or ())]
        needs += flags[-1:] if action.required else []
        if isinstance(action, argparse._SubParsersAction):
            for word, inner in action.choices.items():
                yield from command(f"{name} {word}", inner)
    yield name, offers, needs


def routes():
    from django.urls import URLResolver, get_resolver

    def below(resolver, above):
        for entry in resolver.url_patterns:
            path = above + re.sub(r"<[^>]*>", "{}", str(entry.pattern))
            yield from below(entry, path) if isinstance(entry, URLResolver) else [path]

    yield "routes", below(get_resolver(), "/"), None


def api():
    from drf_spectacular.generators import SchemaGenerator

    schema = SchemaGenerator().get_schema(public=True)

    def fields(shape, above=""):
        """Each field's dotted name, and whether it is required."""
        if reference := shape.get("$ref"):
            shape = schema["components"]["schemas"][reference.rpartition("/")[2]]
        for inner in (*shape.get("allOf", ()), *shape.get("oneOf", ()), *filter(None, [shape.get("items")])):
            yield from fields(inner, above)
        yield from ((f"{above}={choice}", False) for choice in shape.get("enum", ()) if choice)
        for name, inner in shape.get("properties", {}).items():
            yield f"{above}.{name}", name in shape.get("required", ()) and "." not in above
            yield from fields(inner, f"{above}.{name}")

    def body(message, label):
        return [field for form in message.get("content", {}).values() for field in fields(form["schema"], label)]

    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            query = [one for one in operation.get("parameters", ()) if one["in"] == "query"]
            given = [(f"?{one['name']}", one.get("required")) for one in query]
            given += body(operation.get("requestBody", {}), "in")
            answers = [answer for status, answer in operation["responses"].items() if status.startswith("2")]
            returned = [field for answer in answers for field in body(answer, "out")]
            subject = f"{method.upper()} {re.sub(r'{[^}]*}', '{}', path)}"
            yield subject, [name for name, _ in given + returned], [name for name, required in given if required]


def files():
    """Chinese headings may be reworded, as long as the old ones are read: test_releases.py sees to that."""
    from scheduler import Options, demos, formats, solve

    def heading(content):
        return next(csv.reader(io.StringIO(content.decode("utf-8-sig"))))

    def keys(value, above=""):
        for name, inner in value.items() if isinstance(value, dict) else ():
            yield f"{above}{name}"
            for item in inner if isinstance(inner, list) else ():
                yield from keys(item, f"{above}{name}.")

    for name, table in formats.TABLES.items():
        names = [column.name for column in (*table.columns, *table.extra)]
        yield f"{name}.csv", names, [column.name for column in table.columns if column.required]
    scenario = demos.example(dt.date(2026, 3, 2))
    plan = solve(scenario, Options(method="greedy"))
    for sheet in formats.PLAN_SHEETS:
        yield f"the plan's sheet {sheet}", heading(formats.plan_csv(scenario, plan, sheet=sheet, language="en")), None
    yield "plan.json", keys(formats.plan_to_json(plan, scenario)), None


if __name__ == "__main__":
    import django

    django.setup()
    parts = []
    for part, subjects in surface().items():  # a line a subject, so that a difference can be read
        lines = [f"{json.dumps(name)}: {json.dumps(subjects[name], ensure_ascii=False)}" for name in sorted(subjects)]
        parts.append(f'"{part}": {{\n' + ",\n".join(lines) + "\n}")
    print("{" + ",\n".join(parts) + "}")
