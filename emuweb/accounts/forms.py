import json
from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import AuthenticationForm
from django.utils.translation import gettext_lazy as _

from emuweb.accounts import attempts
from emuweb.accounts.models import User

ROLES = _("Viewers read. Dispatchers also plan, publish and edit data. Administrators also manage users.")


class SignInForm(AuthenticationForm):
    error_messages = {**AuthenticationForm.error_messages, "invalid_login": _("The user name or password is wrong.")}
    locked = False

    def clean(self) -> dict[str, Any]:
        if self.errors or self.request is None:
            return self.cleaned_data
        who = {"username": self.cleaned_data["username"], "address": self.request.META.get("REMOTE_ADDR", "")}
        if minutes := attempts.count_attempt(**who):
            self.locked = True
            message = _("Too many wrong passwords. Try again in %(minutes)s min, or have the password reset.")
            raise forms.ValidationError(message, params={"minutes": minutes})
        cleaned = super().clean()
        attempts.forgive(**who)
        return cleaned


class UserForm(forms.ModelForm):
    seen = forms.JSONField(widget=forms.HiddenInput, required=False)

    class Meta:
        model = User
        fields = ["full_name", "role", "is_active"]
        help_texts = {"role": ROLES}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial["seen"] = dict(self.initial)

    def clean_seen(self) -> dict[str, Any]:
        seen = self.cleaned_data["seen"]
        return seen if isinstance(seen, dict) else {}

    def over(self, stored: User) -> "UserForm":
        """The form for the user as now stored, with only those values of this one that were typed over."""
        seen, now = self.cleaned_data["seen"], forms.model_to_dict(stored, self.Meta.fields)
        typed = {name: self.cleaned_data[name] for name in now if self.cleaned_data[name] != seen.get(name)}
        return UserForm(now | typed | {"seen": json.dumps(now)}, instance=stored)


class NewUserForm(forms.ModelForm):
    first_password = forms.CharField(
        label=_("Password"),
        help_text=_("Leave it empty to have one generated."),
        required=False,
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
    )

    class Meta:
        model = User
        fields = ["username", "full_name", "role"]
        help_texts = {"role": ROLES}

    def clean_username(self) -> str:
        username = User.normalize_username(self.cleaned_data["username"])
        if User.objects.filter(username__iexact=username).exists():
            raise forms.ValidationError(_("There is a user of this name already."))
        return username

    def clean_first_password(self) -> str:
        if password := self.cleaned_data["first_password"]:
            password_validation.validate_password(password, User(username=self.cleaned_data.get("username", "")))
        return password


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What it is for"), max_length=100)


class AuditFilter(forms.Form):
    user = forms.ModelChoiceField(
        User.objects.all(), label=_("Who"), empty_label=_("Anyone"), required=False, to_field_name="username"
    )
    q = forms.CharField(label=_("Subject contains"), required=False)
    since = forms.DateField(label=_("From day"), required=False, widget=forms.DateInput(attrs={"type": "date"}))
    until = forms.DateField(label=_("To day"), required=False, widget=forms.DateInput(attrs={"type": "date"}))
