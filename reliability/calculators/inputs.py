"""Single values that a calculator takes. Each is read alike from JSON and from text."""

import json
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from reliability.calculators import text

# Wide enough for any unit, and narrow enough that products stay finite.
LARGEST, SMALLEST = 1e12, 1e-12
Schema = dict[str, Any]


@dataclass(frozen=True)
class Input:
    """It is required unless it has a `default` or is `optional`. The texts are lazy strings."""

    name: str
    label: Any
    help: Any = ""
    _: KW_ONLY
    default: Any = None
    optional: bool = False

    @property
    def required(self) -> bool:
        return self.default is None and not self.optional

    def read(self, value: Any) -> Any:
        """Raises ValueError with the cause."""
        raise NotImplementedError

    def schema(self) -> Schema:
        raise NotImplementedError

    def as_text(self, value: Any) -> str:
        if isinstance(value, float):
            return f"{Decimal(repr(value)):f}"
        return value if isinstance(value, str) else json.dumps(value)


@dataclass(frozen=True)
class Range:
    """Both ends are allowed, unless it is `open`. A `share` may be typed as a percentage."""

    low: float = 0
    high: float = LARGEST
    whole: bool = False
    open: bool = False
    share: bool = False

    def read(self, value: Any) -> float:
        if isinstance(value, str):
            value = text.share(value) if self.share else text.number(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(_("%s is not a number.") % text.quoted(value))
        inside = self.low < value < self.high if self.open else self.low <= value <= self.high
        if not inside or (self.whole and value != int(value)):
            raise ValueError(self._rule(value))
        if 0 < abs(value) < SMALLEST:
            raise ValueError(_("Enter a number no closer to 0 than %g.") % SMALLEST)
        return int(value) if self.whole else float(value)

    def schema(self) -> Schema:
        kind = "integer" if self.whole else "number"
        ends = {"exclusiveMinimum": True, "exclusiveMaximum": True} if self.open else {}
        return {"type": kind, "minimum": self.low, "maximum": self.high, **ends}

    def _rule(self, value: float) -> str:
        ends = {"low": f"{self.low:,.15g}", "high": f"{self.high:,.15g}"}
        # A ceiling that only guards the arithmetic is named only when the value exceeds it.
        if self.high >= COUNT.high and value < self.high:
            if self.open:
                return _("Enter a number above %(low)s.") % ends
            if self.whole:
                return _("Enter a whole number of %(low)s or more.") % ends
            return _("Enter a number of %(low)s or more.") % ends
        if self.open:
            return _("Enter a number above %(low)s and below %(high)s.") % ends
        if self.whole:
            return _("Enter a whole number from %(low)s to %(high)s.") % ends
        return _("Enter a number from %(low)s to %(high)s.") % ends


POSITIVE, NOT_NEGATIVE = Range(open=True), Range()
PROBABILITY, SHARE = Range(high=1, open=True, share=True), Range(high=1, share=True)
COUNT = Range(high=1e9, whole=True)


class YesOrNo:
    def read(self, value: Any) -> bool:
        return text.flag(value if isinstance(value, str) else json.dumps(value))

    def schema(self) -> Schema:
        return {"oneOf": [{"type": "boolean"}, {"type": "integer", "minimum": 0, "maximum": 1}]}


class Name:
    def read(self, value: Any) -> str:
        name = str(value).strip() if type(value) in (str, int) else ""
        if not 0 < len(name) <= 100:
            raise ValueError(_("Enter a name of 1 to 100 characters, or a whole number."))
        return name

    def schema(self) -> Schema:
        return {"oneOf": [{"type": "string", "maxLength": 100}, {"type": "integer"}]}


@dataclass(frozen=True, kw_only=True)
class Value(Input):
    kind: Range | YesOrNo = POSITIVE

    def read(self, value: Any) -> float:
        return self.kind.read(value)

    def schema(self) -> Schema:
        return self.kind.schema()


@dataclass(frozen=True, kw_only=True)
class Choice(Input):
    options: dict[str, Any]

    def read(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.options:
            raise ValueError(_("Choose from: %s.") % ", ".join(self.options))
        return value

    def schema(self) -> Schema:
        return {"type": "string", "enum": list(self.options)}
