"""What a calculator is, how it is run, and its request and reply for OpenAPI."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, is_dataclass, replace
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.inputs import Input, Range, Schema, Value
from reliability.charts.style import Chart
from reliability.stats.checks import InvalidInputError

WHOLE = "non_field_errors"
CONFIDENCE = Value(
    "confidence",
    gettext_lazy("Confidence level"),
    gettext_lazy("How sure to be. 0.9 means 90%."),
    kind=Range(0.5, 0.9999, share=True),
    default=0.9,
)


class RefusalError(Exception):
    """`problems` gives the cause for each input at fault, or under `WHOLE` for no single one."""

    def __init__(self, problems: dict[str, str]) -> None:
        self.problems = problems
        super().__init__(
            " ".join(why if name == WHOLE else f"{name}: {why}" for name, why in problems.items())
        )


@dataclass(frozen=True)
class Answer:
    """Only the page draws the `charts`."""

    outputs: dict[str, Any]
    conclusion: str
    notes: Sequence[str] = ()
    charts: Callable[[], Sequence[Chart]] = list

    def as_json(self) -> dict[str, Any]:
        return {**self.outputs, "conclusion": self.conclusion, "notes": list(self.notes)}


@dataclass(frozen=True)
class Calculator:
    """`outputs` labels each output, and the fields within one. The texts are lazy strings."""

    title: Any
    question: Any
    inputs: Sequence[Input]
    outputs: Mapping[str, Any]
    example: Mapping[str, Any]
    story: Any
    method: Any
    function: Callable[..., Answer]

    def run(self, given: Mapping[str, Any]) -> Answer:
        values = self._read(given)
        try:
            # An overflow gives infinity or NaN, which `plain` turns into null.
            with np.errstate(all="ignore"):
                answer = self.function(**values)
        except InvalidInputError as error:
            raise RefusalError(self._blame(str(error))) from None
        except ArithmeticError:
            cause = _("These values of %s are too extreme to work with.") % ", ".join(given)
            raise RefusalError({WHOLE: cause}) from None
        return replace(answer, outputs=plain(answer.outputs))

    def draw(self, answer: Answer) -> list[Chart]:
        """An answer at the edge of what a float can hold is shown without its charts."""
        try:
            with np.errstate(all="ignore"):
                return [replace(chart, figure=plain(chart.figure)) for chart in answer.charts()]
        except (InvalidInputError, ArithmeticError):
            return []

    def _read(self, given: Mapping[str, Any]) -> dict[str, Any]:
        names = [each.name for each in self.inputs]
        unknown = _("Unknown field. Choose from: %s.") % ", ".join(names)
        problems = {name: unknown for name in given if name not in names}
        values = {}
        for each in self.inputs:
            value = given.get(each.name)
            try:
                if value is not None and value != "":
                    values[each.name] = each.read(value)
                elif each.required:
                    problems[each.name] = _("This field is required.")
                else:
                    values[each.name] = each.default
            except ValueError as error:
                problems[each.name] = str(error)
        if problems:
            raise RefusalError(problems)
        return values

    def _blame(self, message: str) -> dict[str, str]:
        """Finds the input at fault: the statistics start each message with its name."""
        first = re.split(r"\W", message)[0]
        is_input = any(each.name == first for each in self.inputs)
        return {first if is_input else WHOLE: f"{message.rstrip('.')}."}


def plain(value: Any) -> Any:
    """In JSON's own types, with null for whatever is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    elif is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def request_schema(calculator: Calculator) -> Schema:
    required = [each.name for each in calculator.inputs if each.required]
    return {
        "type": "object",
        "properties": {each.name: _property(each) for each in calculator.inputs},
        "additionalProperties": False,
        "example": dict(calculator.example),
        **({"required": required} if required else {}),
    }


REPLY_SCHEMA: Schema = {
    "type": "object",
    "description": "The outputs by name. One that does not exist is null.",
    "properties": {
        "conclusion": {"type": "string"},
        "notes": {"type": "array", "items": {"type": "string"}},
    },
    "required": ["conclusion", "notes"],
    "additionalProperties": True,
}


def _property(source: Input) -> Schema:
    default = {} if source.default is None else {"default": source.default}
    texts = {"title": str(source.label), "description": str(source.help)}
    return source.schema() | texts | default
