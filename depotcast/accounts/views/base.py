from typing import TypeVar, cast

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.utils.decorators import method_decorator
from django.views.decorators.debug import sensitive_post_parameters
from django.views.generic import FormView

AnyForm = TypeVar("AnyForm", bound=forms.Form)


def own_account(request: HttpRequest) -> User:
    """The middleware has sent strangers to the login page."""
    return cast(User, request.user)


@method_decorator(sensitive_post_parameters(), name="dispatch")
class SavingFormView(FormView[AnyForm]):
    """Shows what `save` refuses beside the form's fields."""

    def save(self, form: AnyForm) -> None:
        raise NotImplementedError

    def form_valid(self, form: AnyForm) -> HttpResponse:
        try:
            self.save(form)
        except ValidationError as error:
            for field, errors in error.update_error_dict({}).items():
                form.add_error(field if field in form.fields else None, ValidationError(errors))
            return self.form_invalid(form)
        return super().form_valid(form)
