from django.apps import AppConfig


class PlansConfig(AppConfig):
    name = "emuweb.plans"

    def ready(self) -> None:
        from emuweb.imports.signals import chains_ordered, units_ordered
        from emuweb.plans.services.manual import keep_chains, keep_units

        chains_ordered.connect(keep_chains)
        units_ordered.connect(keep_units)
