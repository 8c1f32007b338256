"""Refuses misspelt names, which would give a wrong answer if ignored, and unusable JSON."""

import json
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError, ValidationError
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.serializers import Serializer
from rest_framework.settings import api_settings

# A calculator's deepest system takes 41 levels.
_DEEPEST = 64


class StrictJSONParser(JSONParser):
    """Also refuses JSON that could be neither stored nor quoted in a reply."""

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        try:
            body = super().parse(stream, media_type, parser_context)
            _limit_depth(body)
            json.dumps(body, ensure_ascii=False).encode()
        except RecursionError:
            raise ParseError(_("The JSON is nested too deeply.")) from None
        except UnicodeError:
            raise ParseError(_("The JSON holds text that is not valid Unicode.")) from None
        return body


def _limit_depth(value: Any, levels_left: int = _DEEPEST) -> None:
    """What the parser just manages could still exhaust the stack of the code that reads it."""
    if isinstance(value, dict | list):
        if not levels_left:
            raise RecursionError
        for member in value.values() if isinstance(value, dict) else value:
            _limit_depth(member, levels_left - 1)


class StrictSerializer(Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        refuse_unknown_fields(data, self.fields)
        return super().to_internal_value(data)


def refuse_unknown_parameters(request: Request, allowed: Iterable[str]) -> None:
    """Also refuses one that is given twice, since only its last value would count."""
    _refuse_unknown(request.query_params, allowed, _("Unknown parameter."))
    if repeated := [name for name, values in request.query_params.lists() if len(values) > 1]:
        raise ValidationError({name: [_("Give this parameter once.")] for name in repeated})


def refuse_unknown_fields(body: Any, allowed: Iterable[str]) -> None:
    """Also refuses a body that is not an object."""
    if not isinstance(body, Mapping):
        raise ValidationError({api_settings.NON_FIELD_ERRORS_KEY: [_("Send one JSON object.")]})
    _refuse_unknown(body, allowed, _("Unknown field."))


def _refuse_unknown(given: Iterable[str], allowed: Iterable[str], message: str) -> None:
    known = sorted(allowed)
    if errors := {name: [f"{message} {_hint(name, known)}"] for name in given if name not in known}:
        raise ValidationError(errors, "unknown")


def _hint(name: str, known: list[str]) -> str:
    if close := get_close_matches(name[:100].lower(), known, n=1):
        return _("Did you mean “%s”?") % close[0]
    return _("Choose from: %s.") % ", ".join(known) if known else _("This request takes none.")
