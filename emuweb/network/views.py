from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from emuweb.accounts.roles import Role, has_role
from emuweb.network.models import Settings
from emuweb.tables.forms import form_for, submitted
from emuweb.tables.services import save_row
from emuweb.tables.views import Tabs, form_methods, posted


@form_methods
def edit_settings(request: HttpRequest, tabs: Tabs) -> HttpResponse:
    form = form_for(Settings)(posted(request), instance=Settings.current())
    if submitted(form, lambda: save_row(row=form.instance, user=request.user, seen=form.cleaned_data["seen"])):
        messages.success(request, _("The rules and costs are saved. They hold for plans made from now on."))
        return redirect("network:settings")
    groups = {_("Rules"): Settings.RULES, _("Costs"): Settings.COSTS}
    context = {
        "form": form,
        "groups": [(title, [form[name] for name in names]) for title, names in groups.items()],
        "editable": has_role(request.user, Role.DISPATCHER),
        "tabs": tabs,
    }
    return render(request, "network/settings.html", context)
