from __future__ import annotations

from typing import Any

from rest_framework.generics import RetrieveUpdateAPIView

from emuweb.api.rows import serializer_for, update_row
from emuweb.network.models import Settings


class SettingsView(RetrieveUpdateAPIView[Settings]):
    """The rules and costs."""

    serializer_class = serializer_for(Settings)

    def get_object(self) -> Settings:
        return Settings.current()

    def perform_update(self, serializer: Any) -> None:
        update_row(serializer.instance, serializer.validated_data, self.request.user)
