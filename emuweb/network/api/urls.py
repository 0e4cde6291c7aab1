from django.urls import path

from emuweb.api.rows import router_for
from emuweb.network.api.settings import SettingsView
from emuweb.network.listings import LISTINGS

urlpatterns = [path("settings/", SettingsView.as_view(), name="settings"), *router_for(LISTINGS).urls]
