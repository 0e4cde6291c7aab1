from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.views import LoginView
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe
from django.views.i18n import set_language

from emuweb.accounts import audit, audit_words, forms, tokens, users
from emuweb.accounts.models import AuditEntry, Token, User
from emuweb.accounts.once import once, shown_once
from emuweb.accounts.roles import Role, has_role, requires, user_of


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = forms.SignInForm

    def form_invalid(self, form: Any) -> HttpResponse:
        return self.render_to_response(self.get_context_data(form=form), status=429 if form.locked else 200)


def _posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


@requires(Role.VIEWER)
@once
def password(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = PasswordChangeForm(user, _posted(request))
    form.fields["new_password1"].help_text = _("At least 8 characters, not only digits, and not a common password.")
    if form.is_valid():
        with transaction.atomic():
            form.save(commit=False).save(update_fields=["password"])
            audit.record(user=user, action=gettext_noop("password changed"), subject=user)
        update_session_auth_hash(request, user)
        messages.success(request, _("Your password is changed."))
        return redirect("days:today")
    return render(request, "accounts/password.html", {"form": form})


def _tokens_for(request: HttpRequest) -> Any:
    everyone = Token.objects.select_related("user")
    return everyone if has_role(request.user, Role.ADMINISTRATOR) else everyone.filter(user=user_of(request))


@requires(Role.VIEWER)
@never_cache
@once
def token_list(request: HttpRequest) -> HttpResponse:
    form, key = forms.TokenForm(_posted(request)), None
    if form.is_valid():
        key = tokens.issue_token(user=user_of(request), name=form.cleaned_data["name"], by=user_of(request))
        form = forms.TokenForm()
    page = render(request, "accounts/tokens.html", {"form": form, "key": key, "tokens": _tokens_for(request)})
    return shown_once(page, then=reverse("accounts:tokens")) if key else page


@requires(Role.VIEWER)
@require_POST
@once
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    tokens.revoke_token(token=get_object_or_404(_tokens_for(request), pk=pk), by=user_of(request))
    messages.success(request, _("The token is revoked."))
    return redirect("accounts:tokens")


@requires(Role.ADMINISTRATOR)
@never_cache
@once
def user_list(request: HttpRequest) -> HttpResponse:
    form = forms.NewUserForm(_posted(request))
    if form.is_valid():
        chosen = form.cleaned_data["first_password"]
        password = users.add_user(user=form.instance, by=user_of(request), password=chosen)
        if not chosen:
            return _new_password(request, form.instance, password)
        messages.success(request, _("%(name)s can now sign in.") % {"name": form.instance})
        return redirect("accounts:users")
    return render(request, "accounts/users.html", {"form": form, "accounts": User.objects.all()})


@requires(Role.ADMINISTRATOR)
@once
def edit_user(request: HttpRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    form = forms.UserForm(_posted(request), instance=account)
    if form.is_valid():
        try:
            users.change_user(user=account, by=user_of(request), seen=form.cleaned_data["seen"])
        except ValidationError as refusal:
            form = form.over(User.objects.get(pk=pk))
            form.add_error(None, refusal)
        else:
            messages.success(request, _("%(name)s is saved.") % {"name": account})
            stepped_down = account == request.user and not has_role(account, Role.ADMINISTRATOR)
            return redirect("days:today" if stepped_down else "accounts:users")
    return render(request, "accounts/user.html", {"form": form, "account": account})


@requires(Role.ADMINISTRATOR)
@require_POST
@never_cache
@once
def reset_password(request: HttpRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    password = users.reset_password(user=account, by=user_of(request))
    if account == request.user:
        update_session_auth_hash(request, account)
    return _new_password(request, account, password)


def _new_password(request: HttpRequest, account: User, password: str) -> HttpResponse:
    page = render(request, "accounts/new_password.html", {"account": account, "password": password})
    return shown_once(page, then=reverse("accounts:user", args=[account.pk]))


@requires(Role.ADMINISTRATOR)
@require_safe
def audit_trail(request: HttpRequest) -> HttpResponse:
    form = forms.AuditFilter(request.GET)
    entries = AuditEntry.objects.select_related("user")
    lookups = {"user": "user", "q": "subject__icontains", "since": "at__date__gte", "until": "at__date__lte"}
    if form.is_valid():
        entries = entries.filter(**{lookups[name]: value for name, value in form.cleaned_data.items() if value})
    else:
        entries = entries.none()
    page = Paginator(entries, 50).get_page(request.GET.get("page"))
    rows = [(entry, audit_words.describe(entry)) for entry in page]
    return render(request, "accounts/audit.html", {"form": form, "page": page, "rows": rows})


@login_not_required
def choose_language(request: HttpRequest) -> HttpResponse:
    response = set_language(request)
    if response.get("Location") == "/":  # Django's last resort, which lies outside a path prefix
        response["Location"] = reverse("days:today")
    return response
