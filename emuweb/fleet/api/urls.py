from django.urls import path

from emuweb.api.rows import router_for
from emuweb.fleet.api.units import FleetView, UnitActions
from emuweb.fleet.listings import LISTINGS
from emuweb.fleet.packages import BOOKINGS

OWN = [listing for listing in LISTINGS if listing is not BOOKINGS]  # the month knows how those stand, and serves them

urlpatterns = [path("fleet/", FleetView.as_view(), name="fleet"), *router_for(OWN, units=UnitActions).urls]
