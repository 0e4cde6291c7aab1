from django.urls import path

from emuweb.api.rows import router_for
from emuweb.fleet.api.units import FleetView, UnitActions
from emuweb.fleet.listings import LISTINGS

urlpatterns = [path("fleet/", FleetView.as_view(), name="fleet"), *router_for(LISTINGS, units=UnitActions).urls]
