"""Signals as text for a flag, in the words of Python: `70: ActuatedLight(red=40)`."""

import ast
import inspect
import re
from collections.abc import Iterable
from typing import Any

from tldash import _checks
from tldash._errors import BadValue
from tldash.streets import ActuatedLight, Light, RandomLight, Signal, SignalPlan, SineLight

_KINDS: dict[str, Any] = {
    kind.__name__: kind for kind in (Light, SineLight, SignalPlan, RandomLight, ActuatedLight)
}


def signals_from(texts: Iterable[str], sites: int) -> dict[int, Signal]:
    """By bond. One that names no bond is on the last."""
    signals = {}
    for text in texts:
        found = re.match(r"\s*(\d+)\s*:", text)
        bond = int(found[1]) if found else sites
        if bond in signals:
            raise BadValue(f"--signal must have each bond once, but has {bond} twice")
        signals[bond] = _signal(text[found.end() :] if found else text)
    return signals


def _signal(text: str) -> Signal:
    """The text is only parsed, and never run."""
    try:
        node = ast.parse(text.strip(), mode="eval").body
        call = node if isinstance(node, ast.Call) else ast.Call(node, [], [])
        arguments = [ast.literal_eval(each) for each in call.args]
        keywords = {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError, TypeError):
        accepted = "a signal with plain numbers, like 'SineLight(nu=0.01)' or '70: RandomLight()'"
        raise BadValue(_checks.refusal("--signal", accepted, text)) from None
    name = _checks.choice("the signal", ast.unparse(call.func).removeprefix("tl."), _KINDS)
    signature = inspect.signature(_KINDS[name])
    try:
        signature.bind(*arguments, **keywords)
    except TypeError as error:
        raise BadValue(f"{name} takes {', '.join(signature.parameters)}, but {error}") from None
    return _KINDS[name](*arguments, **keywords)
