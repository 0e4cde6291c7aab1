from django.apps import AppConfig


class PlansConfig(AppConfig):
    name = "emuweb.plans"

    def ready(self) -> None:
        from emuweb.imports.signals import chains_ordered, units_ordered
        from emuweb.plans.services.manual import keep_chains, keep_units
        from emuweb.plans.services.sheet_entries import follow_rename
        from emuweb.tables.signals import edit_begins

        chains_ordered.connect(keep_chains)
        units_ordered.connect(keep_units)
        edit_begins.connect(follow_rename)
