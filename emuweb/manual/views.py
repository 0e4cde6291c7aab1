from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import get_language
from django.views.decorators.http import require_safe

from emuweb.manual import pages
from emuweb.manual.rendering import html_of


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    return redirect("manual:page", pages.GUIDE)


@require_safe
def page(request: HttpRequest, name: str) -> HttpResponseBase:
    path = pages.files().get(name)
    if path is None:
        raise Http404
    if path.suffix in pages.PICTURES:
        return FileResponse(path.open("rb"))
    language = get_language() or "en"
    shown = name if "as-written" in request.GET else pages.in_language(name, language)
    context = {
        "title": pages.title_of(shown),
        "text": html_of(shown),
        "in_english": shown == pages.original_of(shown),
        "untranslated": language.startswith("zh") and pages.in_language(pages.original_of(name), language) == name,
        "current": pages.original_of(name),
        "contents": pages.contents(language),
    }
    return render(request, "manual/page.html", context)
