"""Steps with control's answers on paths and with waivers, and what they promise."""

from emuweb.days.services.paths import needed_paths, note_path
from emuweb.planning.models import Disruption
from scheduler import dispatch, to_datetime
from tests.emuweb.days.sequences.checks import check
from tests.emuweb.days.sequences.logbook import MINUTE
from tests.emuweb.days.sequences.steps import chance, one_of, report, step


def some_path(shift, dice):
    plans = (stored for date, stored in sorted(shift.plans.items()) if date >= shift.today)
    return one_of(dice, ((plan, path) for plan in plans for path in needed_paths(plan) if path.departure > shift.now))


@step(1)
def ask_for_a_path(shift, dice):
    plan, path = some_path(shift, dice)
    run = {"origin": path.run.origin, "destination": path.run.destination, "start": path.departure}
    state = dice.choice(["asked", "granted", "open"])
    shift.ask(
        f"note a path as {state}", lambda: note_path(plan=plan, state=state, user=shift.user, **run), chance(dice)
    )


@step(2)
def refuse_a_path(shift, dice):
    _, path = some_path(shift, dice)
    run = {"origin": path.run.origin, "destination": path.run.destination}
    end = path.departure + dice.choice([30, 120, 900]) * MINUTE
    report(shift, dice, dispatch.Disruption("path_refused", start=shift.now, end=end, **run))


@step(1)
def waive_a_limit(shift, dice):
    unit, minutes = dice.choice(shift.railway.units).name, dice.choice([10, 60, 600])
    report(shift, dice, dispatch.Disruption("limit_waiver", unit=unit, minutes=minutes, waived_by="Chief Li"))


@check
def refusals_bind_and_waivers_have_a_name(shift):
    """No new plan has a run whose path is refused, and none in force has a waiver that nobody gave."""
    refusals = [row.record for row in Disruption.objects.filter(kind="path_refused", withdrawn=False)]
    for stored in shift.published:
        assert all(row.waived_by for row in stored.scenario.waivers), "a plan in force rests on a mere proposal"
        for _, run in stored.report.unpathed_runs:
            ends, leaves = (run.origin, run.destination), to_datetime(stored.date, run.start)
            barred = [
                row for row in refusals if (row.origin, row.destination) == ends and row.start <= leaves < row.end
            ]
            assert run.frozen or not barred, f"a plan uses a path that is refused: {run}"
