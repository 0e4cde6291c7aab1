from __future__ import annotations

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, requires
from emuweb.fleet.services import fleet_date
from emuweb.tables.display import Changes
from emuweb.tables.errors import Conflict
from emuweb.tables.forms import form_for, submitted
from emuweb.tables.listing import Listing
from emuweb.tables.services import writing
from emuweb.tables.views import PAGE_SIZE, Tabs, form_methods, grid, posted
from emuweb.timetables import entries, saving, versions, wording
from emuweb.timetables.amendments import ENTRIES, lapsed
from emuweb.timetables.forms import DayForm, ValidityForm
from emuweb.timetables.listings import PATHS, TRAINS
from emuweb.timetables.models import Entry, Timetable
from emuweb.timetables.undo import Undoing, undo_timetable, undoable

ROUTES = {TRAINS.name: ("timetable", "train"), PATHS.name: ("paths", "path")}  # the list's, and one row's


@require_safe
def index(request: HttpRequest, tabs: Tabs) -> HttpResponse:
    form = DayForm(request.GET if request.GET.get("date") else None)
    if form.is_valid():
        if found := versions.timetable_in_force(form.cleaned_data["date"]):
            return redirect(found)
        messages.warning(request, _("No timetable is in force on %(date)s.") % form.cleaned_data)
    layer = Timetable.objects.filter(date=OuterRef("date"), daily=OuterRef("daily"), ordered=OuterRef("ordered"))
    rather = layer.filter(Q(in_force=True) | Q(number__gt=OuterRef("number")))
    shown = Timetable.objects.filter(Q(in_force=True) | ~Exists(rather))
    page = Paginator(shown, 50).get_page(request.GET.get("page"))
    return render(request, "timetables/index.html", {"tabs": tabs, "form": form, "page": page})


@require_safe
def show_entries(request: HttpRequest, pk: int, listing: Listing) -> HttpResponse:
    timetable = get_object_or_404(Timetable, pk=pk)

    def link(entry: Entry) -> str:
        return reverse(f"timetables:{ROUTES[listing.name][1]}", args=[pk, entry.pk]) if timetable.in_force else ""

    context = grid(request, listing, listing.rows().filter(timetable=timetable), link)
    return render(request, "timetables/trains.html", context | _heading(timetable))


@require_safe
def show_versions(request: HttpRequest, pk: int) -> HttpResponse:
    timetable = get_object_or_404(Timetable, pk=pk)
    page = Paginator(timetable.versions(), 50).get_page(request.GET.get("page"))
    return render(request, "timetables/versions.html", _heading(timetable) | {"page": page})


@require_safe
def show_difference(request: HttpRequest, pk: int) -> HttpResponse:
    timetable = get_object_or_404(Timetable, pk=pk)
    chosen = request.GET.get("against", "")
    other = get_object_or_404(Timetable, pk=chosen[:18]) if chosen.isdecimal() else versions.predecessor(timetable)
    changes, paths = (Changes(versions.difference(old=other, new=timetable, model=kind)) for kind in ENTRIES)
    near = Timetable.objects.filter(in_force=True)[:60]
    others = dict.fromkeys(filter(None, [other, *timetable.versions()[:60], *near]))
    context: dict[str, object] = {
        "other": other,
        "others": [version for version in others if version != timetable],
        "changes": changes,
        "paths": paths,
        "path_lines": paths[:],
        "page": Paginator(changes, PAGE_SIZE).get_page(request.GET.get("page")),  # type: ignore[arg-type]
    }
    return render(request, "timetables/difference.html", context | _heading(timetable))


def _heading(timetable: Timetable) -> dict[str, object]:
    """A daily timetable that began long ago is planned for the fleet's day, if it still holds then."""
    day = fleet_date()
    if not (day and versions.layers_on(day).base == timetable):
        day = timetable.date
    layers = versions.layers_on(day)
    context: dict[str, object] = {"timetable": timetable, "day": day, "current": timetable.current()}
    context["undoable"] = undoable(timetable)
    if timetable.in_force:
        context |= {"layers": layers, "withdrawal": wording.withdrawal_question(timetable)}
    if timetable.in_force and timetable.ordered and layers.base:
        context["lapsed"] = lapsed(versions.content_of(layers.base), versions.amendments_of(timetable), day)
    return context


@requires(Role.DISPATCHER)
@form_methods
@once
def new_timetable(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """An empty timetable, or a copy of the version `pk`."""
    source = None if pk is None else get_object_or_404(Timetable, pk=pk)
    form = ValidityForm(posted(request), initial={"date": fleet_date() or timezone.now().date()})
    made = []
    if submitted(
        form, lambda: made.append(saving.copy_timetable(timetable=source, user=request.user, **form.cleaned_data))
    ):
        return redirect(made[0])
    about = [
        _("A timetable that is in force for the date stays readable as an earlier version."),
        _("A daily order for the date stays in force."),
    ]
    if source and source.ordered:
        about.append(_("The copy includes what the order for %(date)s changes.") % {"date": source.date})
    context = {
        "title": _("Copy %(timetable)s") % {"timetable": source} if source else _("New empty timetable"),
        "about": " ".join(about),
        "form": form,
        "back": source.get_absolute_url() if source else reverse("timetables:index"),
    }
    return render(request, "tables/form.html", context)


@require_POST
@once
def restore(request: HttpRequest, pk: int) -> HttpResponse:
    """`seen` is the id of the version that the page showed as in force, or 0 for none."""
    old = get_object_or_404(Timetable, pk=pk)
    try:
        with writing():
            current = old.current()
            if current and request.POST.get("seen") not in (None, str(current.pk)):
                message = _("Version %(number)d was put in force meanwhile, so nothing was changed. Look at it first.")
                raise Conflict(message % {"number": current.number})
            made = saving.copy_timetable(timetable=old, date=old.date, daily=old.daily, user=request.user)
    except Conflict as conflict:
        messages.error(request, str(conflict))
        return redirect(old)
    messages.success(request, _("These trains are in force again."))
    return redirect(made)


@require_POST
@once
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    timetable = get_object_or_404(Timetable, pk=pk)
    try:
        saving.withdraw_timetable(timetable=timetable, user=request.user)
    except Conflict as conflict:
        messages.error(request, str(conflict))
    return redirect(timetable)


@requires(Role.DISPATCHER)
@form_methods
@once
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    timetable = get_object_or_404(Timetable, pk=pk)
    try:
        if request.method != "POST":
            return render(request, "timetables/undo.html", _undoing(timetable))
        holds = undo_timetable(timetable=timetable, user=request.user)
    except Conflict as conflict:
        messages.error(request, str(conflict))
        return redirect(timetable)
    messages.success(request, _("The change is undone."))
    return redirect(timetable.current() or holds or "timetables:index")


def _undoing(timetable: Timetable) -> dict[str, object]:
    undoing = Undoing(timetable)
    change, today = undoing.change, fleet_date()
    return {
        "timetable": timetable,
        "undoing": undoing,
        "change": change,
        "afterwards": undoing.goes_back and not change.replaces and wording.after_withdrawing(undoing.current),
        "is_past": today and not change.daily and change.date < today,
        "tables": [(changes, changes[:PAGE_SIZE]) for changes in map(Changes, undoing.differences)],
    }


@requires(Role.DISPATCHER)
@form_methods
@once
def edit_entry(request: HttpRequest, pk: int, listing: Listing, train: int | None = None) -> HttpResponse:
    """`train` is the id of a train or of a path."""
    timetable = get_object_or_404(Timetable, pk=pk)
    old = None if train is None else get_object_or_404(listing.rows(), timetable=timetable, pk=train)
    form = form_for(listing.model)(posted(request), initial=old.values() if old else None)
    made = []

    def save() -> None:
        made.append(entries.save_entry(timetable=timetable, entry=form.instance, replaces=old, user=request.user))

    if submitted(form, save):
        messages.success(request, _("Saved: %(row)s.") % {"row": form.instance})
        return redirect(f"{_list_of(made[0], listing)}?{urlencode({'q': form.instance.name})}")
    names = {"kind": listing.model._meta.verbose_name, "row": old}
    context = {
        "title": (_("Edit %(kind)s %(row)s") if old else _("New %(kind)s")) % names,
        "about": _about(timetable),
        "form": form,
        "back": _list_of(timetable, listing),
        "delete": old and reverse(f"timetables:{ROUTES[listing.name][1]}_delete", args=[pk, train]),
    }
    return render(request, "tables/form.html", context)


@requires(Role.DISPATCHER)
@form_methods
@once
def delete_entry(request: HttpRequest, pk: int, listing: Listing, train: int) -> HttpResponse:
    row = get_object_or_404(listing.rows(), timetable=pk, pk=train)
    if request.method == "POST":
        try:
            timetable = entries.delete_entry(entry=row, user=request.user)
        except Conflict as conflict:
            messages.error(request, str(conflict))
        else:
            messages.success(request, _("Deleted: %(row)s.") % {"row": row})
            return redirect(_list_of(timetable, listing))
    context = {"kind": row._meta.verbose_name, "row": row, "about": _about(row.timetable)}
    return render(request, "tables/delete.html", context | {"back": _list_of(row.timetable, listing)})


def _list_of(timetable: Timetable, listing: Listing) -> str:
    return reverse(f"timetables:{ROUTES[listing.name][0]}", args=[timetable.pk])


def _about(timetable: Timetable) -> str:
    return f"{timetable} · " + _("Saving makes the timetable's next version.")
