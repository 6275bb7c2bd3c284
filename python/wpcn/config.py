"""Configs from files and dictionaries, checked by the parser that the command uses."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Union

from ._native import Config, InputError, load_config as load_file, parse_config

PathLike = Union[str, "os.PathLike[str]"]
#: A file's path, a dictionary of the same keys, or what load_config() returned.
ConfigSource = Union[PathLike, Mapping[str, Any], Config]
#: {"policy.name": "staircase"}, or ["policy.name=staircase"] as for --set.
Overrides = Union[Mapping[str, Any], Sequence[str], None]


def example(name: str) -> str:
    """The path of one of the files in examples/."""
    folder = (Path(__file__).parent / "examples").resolve()
    if not (folder / name).is_file():
        names = ", ".join(sorted(path.name for path in folder.iterdir()))
        raise InputError(f"there is no example '{name}'; use one of {names}")
    return str(folder / name)


def load_config(config: ConfigSource, set: Overrides = None) -> Config:
    """Checks a config and fills in its defaults. Raises InputError.

    Paths in a dictionary are relative to the working directory.
    """
    overrides = override_list(set)
    if isinstance(config, Mapping):
        return parse_config(_as_yaml(config), overrides)
    if isinstance(config, (str, os.PathLike)):
        return load_file(os.fsencode(config), overrides)
    if not isinstance(config, Config):
        raise TypeError(f"config must be a path, a dictionary or a Config, not {config!r}")
    if overrides:
        # Its defaults, such as the expected loss, would not follow the keys that they come from.
        raise InputError("set: a loaded config cannot change; pass its path or dictionary instead")
    return config


def override_list(overrides: Overrides) -> list[str]:
    """As KEY=VALUE."""
    if isinstance(overrides, Mapping):
        return [f"{key}={_as_yaml(value)}" for key, value in overrides.items()]
    return [overrides] if isinstance(overrides, str) else list(overrides or [])


def _as_yaml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=_plain)


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars
        return value.tolist()
    raise InputError(f"{value!r} cannot stand in a config; use numbers, text, lists and dicts")
