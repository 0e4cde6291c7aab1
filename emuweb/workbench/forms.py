from __future__ import annotations

from django import forms

from emuweb.workbench.services import ACTIONS, Edit


class TrainForm(forms.Form):
    train = forms.CharField(required=False, strip=False)
    date = forms.DateField(required=False, input_formats=["%Y-%m-%d"])
    unit = forms.CharField(required=False, strip=False)


class InspectionForm(forms.Form):
    unit = forms.CharField(required=False, strip=False)
    start = forms.DateTimeField(required=False)
    level = forms.IntegerField(required=False)

    def clean_level(self) -> int:
        return self.cleaned_data["level"] or 1


class EditForm(TrainForm, InspectionForm):
    action = forms.ChoiceField(choices=[(action, action) for action in ACTIONS])
    to = forms.CharField(required=False, strip=False)
    new_start = forms.DateTimeField(required=False)

    def edit(self) -> Edit:
        return Edit(**self.cleaned_data)
