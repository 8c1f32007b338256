"""The forms for choosing notes, and for a lost password."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib.auth.forms import PasswordResetForm
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depotcast.accounts.forms import NewPasswordForm
from depotcast.accounts.service import check_new_password, set_password
from depotcast.notes import readers
from depotcast.notes.models import MailState, Topic
from depotcast.notes.sending import write_note

_BETWEEN_RESETS = timedelta(minutes=5)


class ChoicesForm(forms.Form):
    address = forms.EmailField(
        label=_("E-mail address"),
        help_text=_("With none, your notes show only in the site."),
        max_length=254,
        required=False,
    )
    password = forms.CharField(
        label=_("Your password, if you change the address"),
        strip=False,
        required=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user, self.topics = user, readers.topics_open_to(user)
        self.initial["address"] = user.email
        if not user.has_usable_password():
            del self.fields["password"]
        for topic in self.topics:
            self.fields[topic.value] = forms.BooleanField(
                label=topic.label, initial=readers.wants(user, topic), required=False
            )

    def clean_password(self) -> None:
        """Whoever sets the address can have the password reset."""
        is_new = self.cleaned_data.get("address", self.user.email) != self.user.email
        if is_new and not self.user.check_password(self.cleaned_data["password"]):
            raise ValidationError(_("Type your current password to change the address."))

    @transaction.atomic
    def save(self) -> None:
        self.user.email = self.cleaned_data["address"]
        self.user.save(update_fields=["email"])
        readers.choose(self.user, {each.value: self.cleaned_data[each] for each in self.topics})


class LostPasswordForm(PasswordResetForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["email"].label = _("E-mail address")

    def save(self, *args: Any, **kwargs: Any) -> None:
        """A worker sends the link, so the reply does not show whether there was one to send."""
        for user in self.get_users(self.cleaned_data["email"]):
            with transaction.atomic():
                reader = User.objects.select_for_update().get(pk=user.pk)
                earlier = reader.notes.filter(topic=Topic.RESET, address=reader.email)
                recent = earlier.filter(made_at__gt=timezone.now() - _BETWEEN_RESETS)
                if not (recent | earlier.filter(state=MailState.WAITING)).exists():
                    write_note(reader, Topic.RESET)


class ResetPasswordForm(NewPasswordForm):
    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        check_new_password(self.user, password)
        return password

    def save(self) -> User:
        set_password(self.user, self.cleaned_data["password"])
        return self.user
