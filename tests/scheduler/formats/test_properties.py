"""Seeded damage to good files: whatever comes in, the answer is a reading or a refusal, never a traceback."""

import contextlib
import json
import os

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from scheduler import InputError, formats, validate
from tests.scheduler.formats import samples, test_gtfs
from tests.scheduler.formats.samples import FILES, alone, as_xls, as_xlsx, as_zip, read, rows_of, sample
from tests.scheduler.formats.test_depot_rules import DEPOT
from tests.scheduler.formats.test_orders import STANDING, USUAL
from tests.scheduler.formats.test_printed_layouts import LAYOUTS, diagram
from tests.scheduler.formats.test_running_days import CHINESE, PHRASES, ROW

SEEDED = settings(
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("EMUPLAN_EXAMPLES", "60")),
    suppress_health_check=list(HealthCheck),
)
SCENARIO = sample()
ODD = (
    "|-|0|1|-1|1e99|1,509|1.509|重联|8-16|99:59+9|0.5|43657.5|2019-07-11|1900-01-01 01:00|2199-12-31 47:59|7月11日|合计"
)
ODD += '|#N/A|"|a,b|\n|=1|郑州东动车所|北京西|CRH380A|A-01|G101|0G1|380B重联|any|inspection|empty|km|车次|²|٣|/|、'
cells = st.sampled_from(ODD.split("|")) | st.text(max_size=8) | st.text("0123456789:.,+-/ eT年月日时分", max_size=18)
STOPS = "车次,站序,站名,到点,开点,里程,编组,日期\nG1,1,郑州东,,8:00,0,8,\nG1,2,甲,9:00,9:02,99,,\n"
STOPS += "G1,3,北京西,11:00,,693,,\n"
PLANS = [
    "duty,unit,type,kind,train,date,from,to,start,end,level\n1,A-01,,inspection,,,郑州东动车所,,03:00,05:00,1\n"
    "1,A-01,,empty,,,郑州东动车所,郑州东,05:30,,\n1,A-01,,train,G101,2019-07-11,,,06:12,,\n",
    "duty,type,trains,from,to\n1,CRH380A,G101-G102/3,郑州东动车所,昆明南\n2,,G9 G7,,\n",
]


@st.composite
def edited(draw, text):
    rows = rows_of(text)
    for _ in range(draw(st.integers(1, 3))):
        row = rows[draw(st.integers(0, len(rows) - 1))]
        row[draw(st.integers(0, len(row) - 1))] = draw(cells)
    return "\n".join(map(",".join, rows))


@st.composite
def damaged(draw, content):
    at = draw(st.integers(0, len(content)))
    return content[:at] + draw(st.binary(max_size=4)) + content[at + draw(st.sampled_from([0, 1, 4, 10**6])) :]


@st.composite
def bent(draw, data):
    """JSON with one value somewhere in it replaced."""
    if isinstance(data, dict | list) and data and draw(st.integers(0, 9)):
        key = draw(st.sampled_from(list(data) if isinstance(data, dict) else range(len(data))))
        data = data.copy()
        data[key] = draw(bent(data[key]))
        return data
    return draw(st.none() | st.booleans() | st.integers() | st.floats() | cells | st.just([]) | st.just({"a": [1]}))


def holds_together(reading):
    for problem in reading.problems + reading.notices:
        problem.in_language("zh-hans").encode()
    with contextlib.suppress(InputError):
        assert formats.check_scenario(reading.scenario()) == ()


@SEEDED
@given(cells)
def test_values(text):
    for kind in ("clock", "date", "moment", "cars", "weekdays", "window"):
        with contextlib.suppress(InputError):
            assert formats.read_value(kind, text) is not None


@SEEDED
@given(st.sampled_from(list(FILES)).flatmap(lambda name: st.tuples(st.just(name), edited(FILES[name]))))
def test_what_is_accepted_is_sound_and_is_written_unchanged(change):
    reading = read(dict([change]))
    holds_together(reading)
    if not reading.problems and len(reading.tables) == len(FILES) - 1 and "date" in reading.settings:
        again = alone(formats.scenario_zip(reading.scenario()))
        assert again.scenario() == reading.scenario()


@SEEDED
@given(edited(STOPS))
def test_stops(text):
    holds_together(read({"timetable.csv": text, "pins.csv": None}))


@SEEDED
@given(st.sampled_from(list(DEPOT)).flatmap(lambda name: st.tuples(st.just(name), edited(DEPOT[name]))))
def test_a_working_depots_tables(change):
    holds_together(read(DEPOT | dict([change])))


@SEEDED
@given(st.sampled_from(list(LAYOUTS.values())).flatmap(edited))
def test_printed_layouts(text):
    holds_together(read({"timetable.csv": text, "pins.csv": None}))
    holds_together(read({"timetable.csv": text.replace(",", "  "), "pins.csv": None}))


@SEEDED
@given(st.lists(st.sampled_from([*PHRASES, *"至起除，；1月日-( "]), min_size=1, max_size=4).map("".join))
def test_words_for_running_days(words):
    reading = alone(f"{CHINESE},备注\n{ROW},{words}\n", date=test_gtfs.MONDAY)
    holds_together(reading)
    assert not any("also runs" in problem.cause or "duplicate" in problem.cause for problem in reading.problems)


@SEEDED
@given(st.lists(st.tuples(st.integers(0, len(USUAL)), st.sampled_from([*"、，：-()+/。\n0 ", "停运", "(停运)", "G7"]))))
def test_orders(slips):
    text = USUAL
    for at, slip in slips[:4]:
        text = text[:at] + slip + text[at + at % 3 :]
    with contextlib.suppress(InputError):
        order = formats.read_order("order.txt", text, STANDING)
        assert formats.check_scenario(order.scenario) == ()
        assert validate(order.scenario, order.plan()).cost >= 0


@SEEDED
@given(bent(json.loads(diagram())))
def test_diagrams(data):
    holds_together(alone(json.dumps(data), "diagram.pyetgr", date=test_gtfs.MONDAY))


TYPED = {"Sheet1": [[samples.typed(cell) for cell in row] for row in rows_of(FILES["timetable.csv"])]}
WHOLE = [as_xlsx(TYPED), as_xls(TYPED), as_zip(FILES), test_gtfs.feed(), FILES["timetable.csv"].encode("utf-16")]
WHOLE += [b"<table><tr><td rowspan=2>train<td>from<!-- x --><tr><td>G1&amp;</table>", FILES["settings.toml"].encode()]


@SEEDED
@given(st.binary(max_size=200) | st.sampled_from(WHOLE).flatmap(damaged))
def test_damaged_files(content):
    reading = alone(content, date=test_gtfs.MONDAY)
    assert reading.problems or reading.tables or reading.settings


@SEEDED
@given(
    st.sampled_from(list(test_gtfs.FEED)).flatmap(lambda name: st.tuples(st.just(name), edited(test_gtfs.FEED[name])))
)
def test_feeds(change):
    files = {name: text.replace("{far}", "120") for name, text in (test_gtfs.FEED | dict([change])).items()}
    holds_together(alone(as_zip(files), date=test_gtfs.MONDAY))


@SEEDED
@given(st.sampled_from(PLANS).flatmap(edited))
def test_manual_plans(text):
    with contextlib.suppress(InputError):
        plan = formats.plan_from_file("plan.csv", text, SCENARIO)
        assert validate(SCENARIO, plan).cost > 0
        assert formats.plan_csv(SCENARIO, plan)


@SEEDED
@given(bent(formats.plan_to_json(formats.plan_from_file("plan.csv", PLANS[0], SCENARIO))))
def test_plans_in_json(data):
    for scenario in (SCENARIO, None):
        with contextlib.suppress(InputError):
            plan = formats.plan_from_json(data, scenario)
            assert json.dumps(formats.plan_to_json(plan), allow_nan=False)


@SEEDED
@given(bent(formats.scenario_to_json(SCENARIO)))
def test_scenarios_in_json(data):
    holds_together(alone(json.dumps(data), "scenario.json"))
