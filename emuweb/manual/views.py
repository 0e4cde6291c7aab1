from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.views.decorators.http import require_safe

from emuweb.manual import former, pages
from emuweb.manual.rendering import anchors_of, html_of


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    return redirect("manual:page", pages.GUIDE)


@require_safe
def page(request: HttpRequest, name: str) -> HttpResponseBase:
    path = pages.files().get(name)
    if path is None:
        return _moved(request, name)
    if path.suffix in pages.PICTURES:
        return FileResponse(path.open("rb"))
    language = get_language() or "en"
    shown = _shown(request, name)
    context = {
        "title": pages.title_of(shown),
        "text": html_of(shown),
        "in_english": shown == pages.original_of(shown),
        "untranslated": language.startswith("zh") and pages.in_language(pages.original_of(name), language) == name,
        "current": pages.original_of(name),
        "readme": pages.README,
        "contents": pages.contents(language),
    }
    return render(request, "manual/page.html", context)


def _shown(request: HttpRequest, name: str) -> str:
    return name if "as-written" in request.GET else pages.in_language(name, get_language() or "en")


def _moved(request: HttpRequest, name: str) -> HttpResponse:
    names = former.successors(name)
    if not names:
        raise Http404
    query = "?as-written" if "as-written" in request.GET else ""
    addresses = {_shown(request, name): reverse("manual:page", args=[name]) + query for name in names}
    if len(names) == 1:
        return redirect(*addresses.values())
    # Only the browser knows which heading the link names, so it chooses among the parts.
    parts = [
        {"address": address, "title": pages.title_of(shown), "anchors": anchors_of(shown)}
        for shown, address in addresses.items()
    ]
    return render(request, "manual/moved.html", {"parts": parts})
