"""Change settings from typed text or Python values, with errors that name the cure."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable, Mapping
from typing import Any

import param

from .errors import FloodlensError
from .settings import Settings, setting_names

_TRUTHS = {"true": True, "yes": True, "on": True, "1": True}
_TRUTHS |= {"false": False, "no": False, "off": False, "0": False}


def check_names(keys: Iterable[str]) -> None:
    for key in keys:
        if key not in setting_names() and not key.startswith("priors."):
            close = difflib.get_close_matches(key.lower(), setting_names(), n=1)
            hint = f"Did you mean {close[0]!r}?" if close else "`floodlens settings` lists them."
            raise FloodlensError(f"There is no setting {key!r}. {hint}")


def apply_overrides(settings: Settings, overrides: Mapping[str, Any]) -> None:
    """Set each value. `priors.NAME` sets one prior, as a pair or as the text `MEAN:SPREAD`."""
    check_names(overrides)
    for key, value in overrides.items():
        name, _, control = key.partition(".")
        parameter = settings.param[name]
        try:
            if name == "priors":
                given = {control: value} if control else value
                settings.priors = settings.priors | {k.lower(): _prior(v) for k, v in given.items()}
            else:
                setattr(settings, name, _convert(parameter, value))
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            raise FloodlensError(
                f"The setting {key} cannot be {value!r}. It takes {allowed_values(parameter)}."
            ) from None


def allowed_values(parameter: Any) -> str:
    """Describe in words what a setting accepts."""
    if isinstance(parameter, param.Selector):
        return "one of " + ", ".join(parameter.objects)
    if isinstance(parameter, param.Boolean):
        return "true or false"
    if isinstance(parameter, param.List):
        return f"{'names' if parameter.item_type is str else 'numbers'}, separated by commas"
    if isinstance(parameter, param.Dict):
        return "priors.NAME=MEAN:SPREAD, with a spread of 0 or more"
    low, high = parameter.bounds
    kind = "a whole number" if isinstance(parameter, param.Integer) else "a number"
    return f"{kind} from {low}" + ("" if high is None else f" to {high}")


def _finite(value: Any) -> float:
    if isinstance(value, bool) or not math.isfinite(number := float(value)):
        raise ValueError(value)
    return number


def _whole(value: Any) -> int:
    if not (number := _finite(value)).is_integer():
        raise ValueError(value)
    return int(number)


def _prior(value: Any) -> list[float]:
    mean, spread = map(_finite, value.split(":") if isinstance(value, str) else value)
    if spread < 0:
        raise ValueError(value)
    return [mean, spread]


def _convert(parameter: Any, value: Any) -> Any:
    text = value.strip().lower() if isinstance(value, str) else None
    if isinstance(parameter, param.List):
        if text is not None:
            value = [] if text == "none" else [v.strip() for v in value.split(",") if v.strip()]
        convert: Any = {int: _whole, float: _finite, str: str}[parameter.item_type]
        return [convert(item) for item in value]
    if isinstance(parameter, param.Number):
        if parameter.allow_None and (value is None or text == "none"):
            return None
        return _whole(value) if isinstance(parameter, param.Integer) else _finite(value)
    if text is None:
        return value
    return _TRUTHS[text] if isinstance(parameter, param.Boolean) else text


def describe_settings() -> list[dict[str, str]]:
    """Return each setting's `name`, `group`, `default`, what it `takes`, and its `doc`, as text."""
    described = []
    for name, value in Settings().as_dict().items():
        parameter = Settings.param[name]
        unit = parameter.metadata["unit"]
        default = ",".join(value) if isinstance(value, list | dict) else str(value).lower()
        described.append(
            {
                "name": name,
                "group": parameter.metadata["group"],
                "default": default or "none",
                "takes": allowed_values(parameter) + (f" {unit}" if unit else ""),
                "doc": parameter.doc,
            }
        )
    return described
