import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import emuweb.tables.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("network", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="FleetDate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="UnitEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("unit", models.CharField(db_index=True, max_length=100)),
                (
                    "former_name",
                    models.CharField(blank=True, help_text="If the event renamed the unit.", max_length=100),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("imported", "Imported"),
                            ("edited", "Edited"),
                            ("corrected", "Odometer corrected"),
                            ("released", "Released from reserve"),
                            ("closed", "Day closed"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "date",
                    models.DateField(
                        help_text="The day that was closed, or else the fleet's date at the time.", null=True
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("by", models.CharField(blank=True, max_length=150)),
                ("location", models.CharField(max_length=100)),
                ("formation", models.CharField(blank=True, max_length=100)),
                ("km", models.BigIntegerField(help_text="Since the last routine inspection, after the event.")),
                ("minutes", models.BigIntegerField(help_text="Since the last routine inspection, after the event.")),
                (
                    "km_added",
                    models.BigIntegerField(
                        help_text="What the unit ran that day, or what a correction added.", null=True
                    ),
                ),
                ("trains", models.JSONField(default=list)),
                ("inspections", models.JSONField(default=list, help_text="The levels of the day's inspections.")),
                ("note", models.TextField(blank=True)),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="UnitType",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True, verbose_name="name")),
                (
                    "cars",
                    models.BigIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="cars",
                    ),
                ),
                (
                    "max_coupled",
                    models.BigIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="most units coupled",
                    ),
                ),
                (
                    "max_km",
                    models.BigIntegerField(
                        default=5000,
                        help_text="Between routine inspections.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000000),
                        ],
                        verbose_name="km limit",
                    ),
                ),
                (
                    "max_hours",
                    models.BigIntegerField(
                        default=48,
                        help_text="Between routine inspections.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="hours limit",
                    ),
                ),
                (
                    "cost_per_km",
                    models.BigIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="cost per km",
                    ),
                ),
            ],
            options={
                "verbose_name": "type",
                "verbose_name_plural": "types",
                "ordering": ("name",),
            },
        ),
        migrations.CreateModel(
            name="Unit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True, verbose_name="name")),
                (
                    "formation",
                    models.CharField(
                        blank=True,
                        help_text="Units that stand coupled at a station share a label.",
                        max_length=100,
                        verbose_name="formation",
                    ),
                ),
                (
                    "km",
                    models.BigIntegerField(
                        default=0,
                        help_text="Since the last routine inspection.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000),
                        ],
                        verbose_name="km",
                    ),
                ),
                (
                    "minutes",
                    emuweb.tables.fields.HoursField(
                        default=0,
                        help_text="Since the last routine inspection.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(60000000),
                        ],
                        verbose_name="hours",
                    ),
                ),
                (
                    "ready",
                    models.DateTimeField(
                        blank=True, help_text="Blank: at the start of the day.", null=True, verbose_name="ready"
                    ),
                ),
                (
                    "reserve",
                    models.BooleanField(
                        default=False, help_text="Held out of plans until released.", verbose_name="in reserve"
                    ),
                ),
                (
                    "location",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="units",
                        to="network.place",
                        verbose_name="location",
                    ),
                ),
                (
                    "type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="units",
                        to="fleet.unittype",
                        verbose_name="type",
                    ),
                ),
            ],
            options={
                "verbose_name": "unit",
                "verbose_name_plural": "units",
                "ordering": ("name",),
            },
        ),
        migrations.CreateModel(
            name="Outage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start", models.DateTimeField(verbose_name="start")),
                (
                    "end",
                    models.DateTimeField(
                        blank=True, help_text="Blank: until further notice.", null=True, verbose_name="end"
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="outages",
                        to="fleet.unit",
                        verbose_name="unit",
                    ),
                ),
            ],
            options={
                "verbose_name": "outage",
                "verbose_name_plural": "outages",
                "ordering": ("-start", "pk"),
                "constraints": [models.UniqueConstraint(fields=("unit", "start"), name="one_outage_a_start")],
            },
        ),
        migrations.CreateModel(
            name="UnitLevel",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "level",
                    models.BigIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(5),
                        ],
                        verbose_name="level",
                    ),
                ),
                (
                    "km",
                    models.BigIntegerField(
                        default=0,
                        help_text="Since the last inspection of this level.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000),
                        ],
                        verbose_name="km",
                    ),
                ),
                (
                    "minutes",
                    emuweb.tables.fields.DaysField(
                        default=0,
                        help_text="Since the last inspection of this level.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(52704000),
                        ],
                        verbose_name="days",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="levels",
                        to="fleet.unit",
                        verbose_name="unit",
                    ),
                ),
            ],
            options={
                "verbose_name": "inspection counter",
                "verbose_name_plural": "inspection counters",
                "ordering": ("unit__name", "level"),
                "constraints": [models.UniqueConstraint(fields=("unit", "level"), name="one_counter_a_level")],
            },
        ),
        migrations.CreateModel(
            name="Target",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "units",
                    models.BigIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                        verbose_name="units",
                    ),
                ),
                (
                    "location",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="targets",
                        to="network.place",
                        verbose_name="location",
                    ),
                ),
                (
                    "type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="targets",
                        to="fleet.unittype",
                        verbose_name="type",
                    ),
                ),
            ],
            options={
                "verbose_name": "target",
                "verbose_name_plural": "targets",
                "ordering": ("location__name", "type__name"),
                "constraints": [
                    models.UniqueConstraint(fields=("location", "type"), name="one_target_a_place_and_type")
                ],
            },
        ),
        migrations.CreateModel(
            name="Level",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "level",
                    models.BigIntegerField(
                        help_text="2 to 5. The routine inspection is level 1.",
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(5),
                        ],
                        verbose_name="level",
                    ),
                ),
                (
                    "duration_min",
                    models.BigIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(527040),
                        ],
                        verbose_name="duration (min)",
                    ),
                ),
                (
                    "max_km",
                    models.BigIntegerField(
                        blank=True,
                        help_text="Blank: no limit.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000000),
                        ],
                        verbose_name="km limit",
                    ),
                ),
                (
                    "max_days",
                    models.BigIntegerField(
                        blank=True,
                        help_text="Blank: no limit.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(36600),
                        ],
                        verbose_name="days limit",
                    ),
                ),
                (
                    "depots",
                    emuweb.tables.fields.NamesField(
                        blank=True, default=list, help_text="None: any depot.", verbose_name="capable depots"
                    ),
                ),
                (
                    "type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="levels",
                        to="fleet.unittype",
                        verbose_name="type",
                    ),
                ),
            ],
            options={
                "verbose_name": "higher inspection",
                "verbose_name_plural": "higher inspections",
                "ordering": ("type__name", "level"),
                "constraints": [models.UniqueConstraint(fields=("type", "level"), name="one_level_a_type")],
            },
        ),
        migrations.CreateModel(
            name="DepotLimit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "capacity_units",
                    models.BigIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                        verbose_name="room (units)",
                    ),
                ),
                (
                    "depot",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="limits",
                        to="network.depot",
                        verbose_name="depot",
                    ),
                ),
                (
                    "type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="limits",
                        to="fleet.unittype",
                        verbose_name="type",
                    ),
                ),
            ],
            options={
                "verbose_name": "depot limit",
                "verbose_name_plural": "depot limits",
                "ordering": ("depot__name", "type__name"),
                "constraints": [models.UniqueConstraint(fields=("depot", "type"), name="one_limit_a_depot_and_type")],
            },
        ),
    ]
