from emuweb.api.rows import router_for
from emuweb.timetables.api.versions import PathViewSet, TimetableViewSet, TrainViewSet
from emuweb.timetables.listings import LISTINGS

router = router_for(LISTINGS)
router.register("timetables", TimetableViewSet, "timetables")
router.register("timetables/<int:timetable>/trains", TrainViewSet, "trains")
router.register("timetables/<int:timetable>/paths", PathViewSet, "paths")

urlpatterns = router.urls
