from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, has_role
from emuweb.network.models import Settings
from emuweb.tables.forms import form_for, submitted
from emuweb.tables.services import save_row
from emuweb.tables.views import Tabs, form_methods, posted


@form_methods
@once
def edit_settings(request: HttpRequest, tabs: Tabs) -> HttpResponse:
    form = form_for(Settings)(posted(request), instance=Settings.current())
    if submitted(form, lambda: save_row(row=form.instance, user=request.user, seen=form.cleaned_data["seen"])):
        messages.success(request, _("The rules and costs are saved. They hold for plans made from now on."))
        return redirect("network:settings")
    money = _("In cost units: the currency that you choose, and use for each type's cost per km too.")
    penalties = _("These are not money spent. Each says how many cost units you would pay to avoid one such thing.")
    groups = [
        (_("Rules"), _("No plan breaks these."), Settings.RULES),
        (_("Operating costs"), money, Settings.MONEY),
        (_("Penalties"), penalties, tuple(name for name in Settings.COSTS if name not in Settings.MONEY)),
        (_("Shunting"), _("These hold in the depots that have tracks."), Settings.YARD),
    ]
    context = {
        "form": form,
        "groups": [(title, about, [form[name] for name in names]) for title, about, names in groups],
        "editable": has_role(request.user, Role.DISPATCHER),
        "tabs": tabs,
    }
    return render(request, "network/settings.html", context)
