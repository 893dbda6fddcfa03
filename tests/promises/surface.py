"""What a program can rely on, as plain data: signatures, flags and keys of the configuration."""

import argparse
import inspect

import yaml

import gramless
import gramless.kernels
from gramless.cli.arguments import _parser
from gramless.solvers.catalogue import solver_classes

METHODS = ("fit", "partial_fit", "predict", "predict_proba", "predict_log_proba", "decision_function", "score")
METHODS += ("predict_interval", "predict_quantiles", "contributions")


def signatures():
    """For each public callable: the name, kind and default of each parameter, in their order."""
    public = {name: getattr(gramless, name) for name in gramless.__all__}
    public |= {f"kernels.{name}": getattr(gramless.kernels, name) for name in gramless.kernels.__all__}
    public |= {f"solvers.{kind.__name__}": kind for kind in solver_classes().values()}
    for name, thing in list(public.items()):
        public |= {f"{name}.{method}": getattr(thing, method) for method in METHODS if hasattr(thing, method)}
    return {
        name: [[each.name, each.kind.name, repr(each.default)] for each in inspect.signature(thing).parameters.values()]
        for name, thing in public.items()
    }


def command_line():
    """For each command: its flags and positional arguments, with what each takes."""
    (commands,) = (action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction))
    return {
        command: {
            name: {"nargs": action.nargs, "choices": action.choices, "required": action.required}
            for action in parser._actions
            for name in action.option_strings or [action.dest]
        }
        for command, parser in commands.choices.items()
    }


def config_keys(project):
    """The path of every key that a schema names."""

    def walk(node, path):
        if isinstance(node, list):
            for entry in node:
                yield from walk(entry, path)
        elif isinstance(node, dict):
            for key in node.get("properties", {}):
                yield f"{path}.{key}"
            for key, value in node.items():
                yield from walk(value, path if key == "properties" else f"{path}.{key}")

    schemas = sorted(project.glob("workflow/schemas/*.yaml"))
    return sorted({key for file in schemas for key in walk(yaml.safe_load(file.read_text()), file.stem)})
