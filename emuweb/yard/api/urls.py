from rest_framework.routers import SimpleRouter

from emuweb.yard.api.nights import Nights
from emuweb.yard.api.plans import PlanYards

router = SimpleRouter()
router.register("plans", PlanYards, "plan")
router.register("nights", Nights, "night")
urlpatterns = router.urls
