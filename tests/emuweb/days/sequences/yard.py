"""The steps and the promises of a depot that has tracks. On a railway without any, they find nothing to do."""

from emuweb.days.services.overview import Overview
from emuweb.disruptions.services import end_disruption
from emuweb.planning.models import Disruption
from emuweb.workbench.services import repair
from emuweb.yard.services import plans as yards
from scheduler import dispatch, to_datetime, to_minute
from scheduler.model import NEVER
from tests.emuweb.days.sequences import steps
from tests.emuweb.days.sequences.checks import TIME_TO_ORDER, check
from tests.emuweb.days.sequences.logbook import ONE_DAY, start_of
from tests.emuweb.days.sequences.steps import chance, one_of, step
from tests.emuweb.steps import solved


@step(2)
def close_a_track(shift, dice):
    track = one_of(dice, shift.railway.tracks)
    fields = {"depot": track.depot, "tracks": (track.name,), **steps.some_span(shift, dice)}
    steps.report(shift, dice, dispatch.Disruption("track_closure", **fields))


@step(1)
def reopen_a_track(shift, dice):
    closures = Disruption.objects.filter(pk__in=Overview(shift.today).endable, kind="track_closure")
    asked = {"disruption": one_of(dice, closures), "date": shift.today, "at": shift.now, "user": shift.user}
    shift.reports.append(
        shift.ask(f"reopen: {asked['disruption']}", lambda: end_disruption(**asked), twice=chance(dice))
    )


@step(2)
def drag_a_stay(shift, dice):
    stored = one_of(
        dice, (plan for plan in [shift.plans.get(steps.some_day(shift, dice))] if plan and plan.report.yard)
    )
    now = max(to_minute(stored.date, shift.now), stored.scenario.start)
    stay = one_of(dice, [stay for stay in stored.report.yard.stays if stay.end > now][:4])
    at = to_datetime(stored.date, max(stay.start, now))
    places = shift.ask("list the places", lambda: yards.legal_places(plan=stored, edit=yards.StayEdit(stay.unit, at)))
    is_legal = bool(places) and not chance(dice, 0.2)
    place = dice.choice(places) if is_legal else (dice.choice(shift.railway.tracks).name, "")
    edit = yards.StayEdit(stay.unit, at, *place)
    asked = {"plan": stored, "edit": edit, "user": shift.user}
    draft = shift.ask(f"{edit.note} at {at:%d %H:%M}", lambda: yards.move_stay(**asked), twice=chance(dice))
    if not draft.valid:
        draft = solved(shift.ask("repair it", lambda: repair(plan=draft, user=shift.user)))
    steps.put_in_force(shift, dice, steps.offer(shift, draft))


def _standing_at_the_start(stored):
    """A unit that is away on all of the plan's days takes no track."""
    scenario = stored.scenario
    away = {unit for unit, presence in scenario.presence.items() if presence.joins == NEVER}
    return {unit.name for unit in scenario.units if unit.location in scenario.yards} - away


@check
def the_yard_is_valid_or_says_what_is_unplaced(shift):
    for stored in (stored for stored in shift.published if stored.scenario.yards):
        yard, plan = stored.report.yard, stored.plan
        in_the_depot = _standing_at_the_start(stored)
        in_the_depot |= {unit for unit, acts in plan.activities.items() for act in acts if act.destination == "Depot"}
        told = {unit for row in (*plan.shunting, *plan.unplaced) for unit in row.units}
        assert in_the_depot <= told, f"a plan in force says nothing of units in the yard: {in_the_depot - told}"
        assert not (yard and yard.faults), f"a plan in force has faults in its yard: {yard.faults}"


def _shunting(stored, since, until):
    """By unit, its steps within that time."""
    steps_of = {}
    for made in stored.plan.shunting:
        if made.time is not None and since <= (at := to_datetime(stored.date, made.time)) < until:
            for unit in made.units:
                steps_of.setdefault(unit, []).append((made.kind, at, made.track, made.position))
    return steps_of


def _runs(made):
    return [(kind, at) for kind, at, *_place in made if kind != "shunt"]


@check
def past_shunting_is_never_rewritten(shift):
    """Unless a unit came or left otherwise than planned, had no track, or was not there to be shunted."""
    former = {stored.date: stored for stored in shift.former_plans}
    for new in shift.published:
        old = former.get(new.date) or former.get(new.date - ONE_DAY)
        if old is None or (old.date != new.date and old.days == 1):
            continue
        until = min(shift.now - TIME_TO_ORDER, shift.reach_of(new))
        before, after = (_shunting(stored, start_of(new.date), until) for stored in (old, new))
        unplaced = {unit for stored in (old, new) for row in stored.plan.unplaced if not row.work for unit in row.units}
        astray = unplaced | {
            unit for unit in before | after if _runs(before.get(unit, ())) != _runs(after.get(unit, ()))
        }
        astray |= {unit for unit, made in before.items() if made[0][0] == "shunt"} - _standing_at_the_start(new)
        for unit in (before | after).keys() - astray:
            assert before.get(unit) == after.get(unit), (
                f"past shunting is rewritten: {before.get(unit)}, {after.get(unit)}"
            )
