from django.utils.translation import gettext_lazy as _

from emuweb.tables.listing import Listing
from emuweb.timetables.models import Pin, Train

TRAINS = Listing("trains", Train, _("Saving makes the timetable's next version."), file="timetable")
LISTINGS = [Listing("pins", Pin, _("A pinned unit must be on its train."))]
