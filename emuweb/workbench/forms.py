from __future__ import annotations

from django import forms

from emuweb.workbench.services import ACTIONS, Edit


class TrainForm(forms.Form):
    train = forms.CharField(required=False, strip=False)
    date = forms.DateField(required=False, input_formats=["%Y-%m-%d"])
    unit = forms.CharField(required=False, strip=False)


class EditForm(TrainForm):
    action = forms.ChoiceField(choices=[(action, action) for action in ACTIONS])
    to = forms.CharField(required=False, strip=False)

    def edit(self) -> Edit:
        return Edit(**self.cleaned_data)
