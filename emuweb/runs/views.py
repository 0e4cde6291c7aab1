from __future__ import annotations

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from emuweb.planning.models import Run
from emuweb.planning.pages import page_of
from emuweb.runs import convergence, rounds, services
from emuweb.runs.services.starting import METHODS


@require_safe
def runs(request: HttpRequest) -> HttpResponse:
    rows = Run.objects.defer("ran").select_related("created_by", "whatif").prefetch_related("plans")
    return render(request, "runs/runs.html", {"page": page_of(request, rows)})


def progress_of(run: Run) -> dict[str, Any]:
    points = list(run.points.all())
    seconds = ((run.finished_at or timezone.now()) - run.started_at).total_seconds() if run.started_at else 0.0
    earlier = Run.objects.filter(status__in=Run.ACTIVE, pk__lt=run.pk)
    ahead = earlier.filter(kind__in=Run.URGENT) if run.kind in Run.URGENT else earlier.exclude(kind__in=Run.URGENT)
    return {
        "run": run,
        "seconds": max(seconds, 0.0),
        "plot": convergence.plot(points, seconds if run.is_active else 0),
        "rounds": rounds.rounds_of(points),
        "found_by": rounds.finder_of(points),
        "proved_by": rounds.prover_of(points),
        "must_go": max((point.must_go for point in points), default=0),
        "ahead": ahead.count() if run.status == Run.Status.QUEUED else 0,
    }


@require_safe
@never_cache
def run(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    if run.kind == Run.Kind.RECOVERY:
        return redirect("disruptions:options", run.pk)
    if run.kind == Run.Kind.NIGHT:
        return redirect(run.night)
    plans = [] if run.is_active else list(run.plans.order_by("rank"))
    if "follow" in request.GET and plans and run.kind != Run.Kind.ALTERNATIVES:
        return redirect(run.whatif if run.whatif and run.kind == Run.Kind.PLAN else plans[0])
    return render(request, "runs/run.html", progress_of(run) | {"plans": plans, "method": METHODS.get(run.method)})


@require_safe
@never_cache
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    part = "seeking" if run.kind in (Run.Kind.RECOVERY, Run.Kind.NIGHT) else "progress"
    return render(request, f"runs/parts/{part}.html", progress_of(run))


@require_POST
def stop(request: HttpRequest, pk: int) -> HttpResponse:
    return follow(services.stop_run(run=get_object_or_404(Run, pk=pk), user=request.user))


def follow(run: Run) -> HttpResponse:
    """To the run's page, which leads on to the plan when there is one."""
    return redirect(f"{run.get_absolute_url()}?follow")
