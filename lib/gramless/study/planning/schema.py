"""Strict validation of configuration, with one readable message for the first mistake."""

import difflib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match

from gramless.study.errors import StudyError

Section = dict[str, Any]


def parse_yaml(path: Path) -> Any:
    """Parse a YAML file safely."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # ten times as fast, where PyYAML has it
    return yaml.load(path.read_text(encoding="utf-8"), loader)


def validate(value: Any, schema: dict[str, Any], where: str = "") -> None:
    """Raise a `StudyError` that explains the first departure from the schema, if there is one."""
    errors = list(Draft202012Validator(schema).iter_errors(value))
    if errors:
        # A misspelt key is often a missing key as well, and the spelling is the cause.
        unknown = [error for error in errors if error.validator == "additionalProperties"]
        raise StudyError(_explain(unknown[0] if unknown else best_match(errors), where))


def require_known(name: Any, known: Iterable[str], what: str, where: str) -> None:
    """Refuse a name that is not among `known`, and suggest the nearest."""
    known = list(known)
    if name not in known:
        raise StudyError(_unknown(str(name), known, what, where))


def _unknown(name: str, known: list[str], what: str, where: str) -> str:
    near = difflib.get_close_matches(name, known, n=1)
    advice = f"Did you mean {near[0]!r}?" if near else f"Known: {', '.join(known) or 'none'}."
    return f"unknown {what} {name!r} in {where or 'the config'}. {advice}"


def _explain(error: ValidationError, where: str) -> str:
    where = ".".join(filter(None, [where, *map(str, error.absolute_path)]))
    if error.validator == "additionalProperties":
        known = list(error.schema.get("properties", {}))
        return _unknown(str(next(key for key in error.instance if key not in known)), known, "key", where)
    if error.validator == "type" and _is_number_as_text(error.instance):
        return f"{where} is the text {error.instance!r}. YAML reads a number like 1.0e-5 only with its point."
    if error.validator == "pattern" and "title" in error.schema:
        return f"{where}: {error.instance!r} must be {error.schema['title']}."
    return f"{where or 'the config'}: {error.message}."


def _is_number_as_text(value: Any) -> bool:
    try:
        return isinstance(value, str) and "e" in value.lower() and float(value) is not None
    except ValueError:
        return False
