from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from emuweb.imports.preview import Mode, Preview
from emuweb.tables.fields import date_input
from emuweb.tables.models import digest
from emuweb.timetables.forms import daily_input
from scheduler import formats

FOUND = ("", _("Find out"))
ENCODINGS = ("utf-8", "utf-16", "gb18030", "big5", "cp1252")
READING_FIELDS = ("encoding", "date_order", "decimal")


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [super(FilesField, self).clean(file) for file in data or ()]


class FilesForm(forms.Form):
    files: Any = FilesField(label=_("Files"), required=False, allow_empty_file=True, max_length=255)
    paste = forms.CharField(
        label=_("Or paste a table from Excel, with its header row"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 5, "spellcheck": "false", "wrap": "off"}),
    )


class OrderForm(FilesForm):
    paste = forms.CharField(
        label=_("Or paste its text"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 14, "spellcheck": "false"}),
    )


@dataclass(frozen=True)
class SheetFields:
    sheet: formats.Sheet
    table: forms.BoundField
    columns: list[tuple[formats.Heading, forms.BoundField]]

    @property
    def title(self) -> str:
        return dict(self.table.field.choices)[self.sheet.table]  # type: ignore[attr-defined]

    @property
    def unknown(self) -> int:
        return sum(not heading.column and not heading.ignored for heading, _field in self.columns)


class ChoicesForm(forms.Form):
    """All that the preview lets the user choose. Only what they change is kept, so the rest can follow the files."""

    date = date_input(label=_("Date"))
    mode = forms.ChoiceField(label=_("The stored data"), choices=Mode.choices)
    daily = daily_input()
    routes = forms.MultipleChoiceField(label=_("Routes"), required=False, widget=forms.CheckboxSelectMultiple)
    encoding = forms.ChoiceField(
        label=_("Encoding"), required=False, choices=[FOUND, *((name, name.upper()) for name in ENCODINGS)]
    )
    date_order = forms.ChoiceField(
        label=_("03/04/2019 means"), required=False, choices=[FOUND, ("dmy", _("3 April")), ("mdy", _("4 March"))]
    )
    decimal = forms.ChoiceField(label=_("Decimal mark"), required=False, choices=[FOUND, (".", "1.5"), (",", "1,5")])
    manual_plan = forms.BooleanField(
        label=_("Also keep the order's chains as a manual plan, to compare the planner's with"), required=False
    )
    keep_units = forms.BooleanField(
        label=_("Keep the order's units, and add the inspections"),
        help_text=_("Planning starts when you confirm, with each train pinned to the units that the order names."),
        required=False,
    )

    def __init__(self, preview: Preview, data: Any = None) -> None:
        initial = {"date": preview.date, "mode": preview.mode, "daily": "daily" if preview.daily else "dated"}
        super().__init__(data, initial=preview.choices | initial)
        self.preview, reading = preview, preview.reading
        trains = reading.tables.get("timetable")
        if trains is None or (trains and all(train.date for train in trains)):
            del self.fields["daily"]
        if reading.feed:
            routes, chosen = reading.feed.routes, preview.choices.get("routes")
            self.fields["routes"].choices = [(r.id, f"{r.name} ({r.trips})") for r in routes]  # type: ignore[attr-defined]
            self.initial["routes"] = chosen or [route.id for route in routes if route.rail]
        else:
            del self.fields["routes"]
        if preview.is_order:
            del self.fields["date"], self.fields["mode"]
        if not reading.orders:
            del self.fields["manual_plan"], self.fields["keep_units"]
        self.questions = [(question, self._add_question(question)) for question in reading.questions]
        for name in self.fields.keys() - {"date", "routes", "manual_plan", "keep_units"}:
            self.fields[name].widget.attrs["data-autosubmit"] = True
        self.sheets = [self._add_sheet(sheet) for sheet in reading.sheets]

    @property
    def has_unknown(self) -> bool:
        return any(fields.unknown or not fields.sheet.table for fields in self.sheets)

    @property
    def reading_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in READING_FIELDS]

    def changes(self) -> dict[str, Any]:
        """For `uploads.choose`."""
        given, old = self.cleaned_data, self.preview.choices
        changes: dict[str, Any] = {
            name: given[name] for name in self.changed_data if name in self.base_fields and name != "daily"
        }
        if "date" in changes:
            changes |= {"date": given["date"].isoformat(), "mode": given["mode"]}
        if given.get("daily", self.preview.daily) != self.preview.daily:
            changes["daily"] = given["daily"]
        sheets, mapping = dict(old.get("sheets", {})), {t: dict(m) for t, m in old.get("mapping", {}).items()}
        for fields in self.sheets:
            sheet, table = fields.sheet, fields.table
            if table.name in self.data and given[table.name] != sheet.table:
                sheets[sheet.name] = given[table.name]
            for heading, field in fields.columns:
                if field.name in self.data and given[field.name] != field.initial:
                    mapping.setdefault(sheet.table, {})[heading.text] = given[field.name].strip("?")
        answered = {q.key: given[field.name] for q, field in self.questions if given[field.name] not in ("", q.answer)}
        kept = {"sheets": sheets, "mapping": mapping, "answers": old.get("answers", {}) | answered}
        return changes | {name: value for name, value in kept.items() if value}

    def _add_question(self, question: formats.Question) -> forms.BoundField:
        language = get_language() or "en"
        choices = [(value, text.in_language(language)) for value, text in question.choices]
        unanswered = [("", _("Choose…"))] * (not question.answer)
        field = self._add_select(question.key, [*unanswered, *choices], question.answer, "question")
        field.field.widget.attrs["aria-label"] = question.text.in_language(language)
        return field

    def _add_sheet(self, sheet: formats.Sheet) -> SheetFields:
        language = get_language() or "en"
        tables = [(name, table.label.in_language(language)) for name, table in formats.TABLES.items()]
        choices = [("", _("Do not read it")), *tables, ("settings", _("Rules and costs"))]
        table = self._add_select(sheet.name, choices, sheet.table, sheet.name)
        if sheet.table not in formats.TABLES:
            return SheetFields(sheet, table, [])
        kind = formats.TABLES[sheet.table]
        meanings = [(each.name, each.label.in_language(language)) for each in kind.columns + kind.extra]
        columns = []
        for heading in {heading.text: heading for heading in reversed(sheet.headings) if heading.text}.values():
            unknown = [] if heading.column or heading.ignored else [("?", _("Choose…"))]
            choices = [*unknown, ("", _("Leave it out")), *meanings]
            initial = "?" if unknown else heading.column
            columns.append((heading, self._add_select(heading.text, choices, initial, sheet.name, sheet.table)))
        return SheetFields(sheet, table, columns[::-1])

    def _add_select(self, label: str, choices: list[Any], initial: str, *place: str) -> forms.BoundField:
        """Its name comes from its place, so that a form sent twice, or from an old tab, cannot map another column."""
        name = f"choice_{digest([label, *place])[:12]}"
        widget = forms.Select({"aria-label": label})
        self.fields[name] = forms.ChoiceField(choices=choices, initial=initial, required=False, widget=widget)
        return self[name]
