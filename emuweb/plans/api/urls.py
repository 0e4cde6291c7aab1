from rest_framework.routers import SimpleRouter

from emuweb.plans.api import plans, runs

router = SimpleRouter()
router.register("runs", runs.Runs, "run")
router.register("plans", plans.Plans, "plan")

urlpatterns = router.urls
