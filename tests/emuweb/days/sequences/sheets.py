"""A step that types into the depot's sheets, and what it promises."""

from emuweb.plans.models import SheetEntry
from emuweb.plans.services.sheet_entries import type_in
from emuweb.workbench.papers import papers_of
from tests.emuweb.days.sequences.checks import check
from tests.emuweb.days.sequences.steps import chance, one_of, step


def open_cells(stored):
    """Each with the text that it shows."""
    papers = papers_of(stored, "in_out", "en")
    return [(blank.cell, paper.rows[blank.row][blank.column]) for paper in papers for blank in paper.blanks]


@step(1)
def type_into_a_sheet(shift, dice):
    cell, _ = one_of(dice, open_cells(one_of(dice, shift.plans.values())))
    text = dice.choice(["3", "41G", ""])
    shift.ask(f"type '{text}' for {cell.subject}", lambda: type_in(cell=cell, text=text, user=shift.user), chance(dice))


@check
def every_new_version_shows_what_was_typed(shift):
    if shift.published and (typed := {entry.cell: entry.text for entry in SheetEntry.objects.all()}):
        for cell, text in (each for stored in shift.published for each in open_cells(stored)):
            assert text == typed.get(cell, ""), f"a sheet has lost what was typed for {cell.subject}"
