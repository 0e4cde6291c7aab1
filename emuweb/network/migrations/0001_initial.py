import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import emuweb.tables.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Place",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(
                        error_messages={"unique": "A station or depot already has this name."},
                        max_length=100,
                        unique=True,
                        verbose_name="name",
                    ),
                ),
                ("is_depot", models.BooleanField(default=False, editable=False)),
                (
                    "turnaround_min",
                    models.BigIntegerField(
                        blank=True,
                        help_text="Blank: the general rule in the settings.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10080),
                        ],
                        verbose_name="turn (min)",
                    ),
                ),
                (
                    "overnight_units",
                    models.BigIntegerField(
                        default=0,
                        help_text="How many units may stand here at the day break.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                        verbose_name="overnight units",
                    ),
                ),
                (
                    "capacity_units",
                    models.BigIntegerField(
                        blank=True,
                        help_text="Blank: no limit.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                        verbose_name="room (units)",
                    ),
                ),
                (
                    "inspection_tracks",
                    models.BigIntegerField(
                        blank=True,
                        help_text="Blank: no limit.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                        verbose_name="inspection tracks",
                    ),
                ),
            ],
            options={
                "verbose_name": "place",
                "verbose_name_plural": "places",
                "ordering": ("name",),
            },
        ),
        migrations.CreateModel(
            name="Settings",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "day_break",
                    emuweb.tables.fields.ClockField(
                        default=180,
                        help_text="When one service day ends and the next begins.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1439),
                        ],
                        verbose_name="day break",
                    ),
                ),
                (
                    "turnaround_min",
                    models.BigIntegerField(
                        default=15,
                        help_text="A station may have its own.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10080),
                        ],
                        verbose_name="turn at a station (min)",
                    ),
                ),
                (
                    "depot_min",
                    models.BigIntegerField(
                        default=30,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10080),
                        ],
                        verbose_name="turn in a depot (min)",
                    ),
                ),
                (
                    "couple_min",
                    models.BigIntegerField(
                        default=12,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10080),
                        ],
                        verbose_name="extra time to couple (min)",
                    ),
                ),
                (
                    "uncouple_min",
                    models.BigIntegerField(
                        default=8,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10080),
                        ],
                        verbose_name="extra time to uncouple (min)",
                    ),
                ),
                (
                    "inspection_min",
                    models.BigIntegerField(
                        default=240,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(44640),
                        ],
                        verbose_name="routine inspection (min)",
                    ),
                ),
                (
                    "recompose_at_stations",
                    models.BooleanField(default=True, verbose_name="couple and uncouple at stations linked to a depot"),
                ),
                (
                    "empty_between_stations",
                    models.BooleanField(default=False, verbose_name="allow empty runs from station to station"),
                ),
                (
                    "clock",
                    models.CharField(
                        choices=[("elapsed", "All time"), ("away", "Only time outside depots")],
                        default="elapsed",
                        max_length=10,
                        verbose_name="hours that count towards an inspection",
                    ),
                ),
                (
                    "empty_km",
                    models.BigIntegerField(
                        default=1,
                        help_text="On top of the type's cost per km.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000),
                        ],
                        verbose_name="an empty km, per unit",
                    ),
                ),
                (
                    "unit",
                    models.BigIntegerField(
                        default=10000,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000),
                        ],
                        verbose_name="a unit used",
                    ),
                ),
                (
                    "couple",
                    models.BigIntegerField(
                        default=100,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000),
                        ],
                        verbose_name="a coupling at a station",
                    ),
                ),
                (
                    "uncouple",
                    models.BigIntegerField(
                        default=100,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000),
                        ],
                        verbose_name="an uncoupling at a station",
                    ),
                ),
                (
                    "overnight",
                    models.BigIntegerField(
                        default=1440,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000),
                        ],
                        verbose_name="a unit's night at a station",
                    ),
                ),
                (
                    "imbalance",
                    models.BigIntegerField(
                        default=100000,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000),
                        ],
                        verbose_name="a unit missing from a target",
                    ),
                ),
                (
                    "uncovered",
                    models.BigIntegerField(
                        default=1000000,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000),
                        ],
                        verbose_name="an uncovered train",
                    ),
                ),
                (
                    "change",
                    models.BigIntegerField(
                        default=500,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000),
                        ],
                        verbose_name="a train whose units a re-plan changes",
                    ),
                ),
            ],
            options={
                "verbose_name": "rules and costs",
                "verbose_name_plural": "rules and costs",
            },
        ),
        migrations.CreateModel(
            name="Depot",
            fields=[],
            options={
                "verbose_name": "depot",
                "verbose_name_plural": "depots",
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("network.place",),
        ),
        migrations.CreateModel(
            name="Station",
            fields=[],
            options={
                "verbose_name": "station",
                "verbose_name_plural": "stations",
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("network.place",),
        ),
        migrations.CreateModel(
            name="Closure",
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
                    "destination",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="network.place",
                        verbose_name="to",
                    ),
                ),
                (
                    "origin",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="network.place",
                        verbose_name="from",
                    ),
                ),
            ],
            options={
                "verbose_name": "closure",
                "verbose_name_plural": "closures",
                "ordering": ("-start", "pk"),
                "constraints": [
                    models.UniqueConstraint(fields=("origin", "destination", "start"), name="one_closure_a_start")
                ],
            },
        ),
        migrations.CreateModel(
            name="Section",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "km",
                    models.BigIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(20000),
                        ],
                        verbose_name="km",
                    ),
                ),
                (
                    "minutes",
                    models.BigIntegerField(
                        help_text="The time that an empty run takes, either way.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10080),
                        ],
                        verbose_name="minutes",
                    ),
                ),
                (
                    "destination",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="network.station",
                        verbose_name="to",
                    ),
                ),
                (
                    "origin",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="network.station",
                        verbose_name="from",
                    ),
                ),
            ],
            options={
                "verbose_name": "section",
                "verbose_name_plural": "sections",
                "ordering": ("origin__name", "destination__name"),
                "constraints": [
                    models.UniqueConstraint(fields=("origin", "destination"), name="one_section_two_stations")
                ],
            },
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "km",
                    models.BigIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(20000),
                        ],
                        verbose_name="km",
                    ),
                ),
                (
                    "minutes",
                    models.BigIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10080),
                        ],
                        verbose_name="minutes",
                    ),
                ),
                (
                    "depot",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="links",
                        to="network.depot",
                        verbose_name="depot",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="network.station",
                        verbose_name="station",
                    ),
                ),
            ],
            options={
                "verbose_name": "link line",
                "verbose_name_plural": "link lines",
                "ordering": ("depot__name", "station__name"),
                "constraints": [
                    models.UniqueConstraint(fields=("depot", "station"), name="one_link_a_depot_and_station")
                ],
            },
        ),
    ]
