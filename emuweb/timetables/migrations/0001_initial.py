import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import emuweb.tables.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("fleet", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Pin",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("train", models.CharField(max_length=100, verbose_name="train")),
                (
                    "date",
                    models.DateField(
                        blank=True,
                        help_text="Blank: every day on which the train runs.",
                        null=True,
                        verbose_name="date",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="pins",
                        to="fleet.unit",
                        verbose_name="unit",
                    ),
                ),
            ],
            options={
                "verbose_name": "pin",
                "verbose_name_plural": "pins",
                "ordering": ("train", "pk"),
            },
        ),
        migrations.CreateModel(
            name="Timetable",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="date")),
                (
                    "daily",
                    models.BooleanField(help_text="It holds every day from its date until a later daily one begins."),
                ),
                ("number", models.PositiveIntegerField(verbose_name="version")),
                ("in_force", models.BooleanField(verbose_name="in force")),
                ("train_count", models.PositiveIntegerField(verbose_name="trains")),
                ("note", models.TextField(blank=True, verbose_name="note")),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("by", models.CharField(blank=True, max_length=150)),
            ],
            options={
                "ordering": ("-date", "-pk"),
                "constraints": [
                    models.UniqueConstraint(fields=("date", "daily", "number"), name="timetable_versions_count_up"),
                    models.UniqueConstraint(
                        condition=models.Q(("in_force", True)), fields=("date", "daily"), name="one_timetable_in_force"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Train",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, verbose_name="train")),
                ("origin", models.CharField(max_length=100, verbose_name="from")),
                ("destination", models.CharField(max_length=100, verbose_name="to")),
                (
                    "departure",
                    emuweb.tables.fields.ClockField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(46080),
                        ],
                        verbose_name="departure",
                    ),
                ),
                (
                    "arrival",
                    emuweb.tables.fields.ClockField(
                        help_text="Earlier than the departure: on the next day.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(46080),
                        ],
                        verbose_name="arrival",
                    ),
                ),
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
                    "max_cars",
                    models.BigIntegerField(
                        blank=True,
                        help_text="Blank: the same as cars.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="most cars",
                    ),
                ),
                (
                    "types",
                    emuweb.tables.fields.NamesField(
                        blank=True, default=list, help_text="None: any type.", verbose_name="types"
                    ),
                ),
                (
                    "timetable",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="trains",
                        to="timetables.timetable",
                    ),
                ),
            ],
            options={
                "verbose_name": "train",
                "verbose_name_plural": "trains",
                "ordering": ("departure", "name"),
                "constraints": [models.UniqueConstraint(fields=("timetable", "name"), name="one_train_a_number")],
            },
        ),
    ]
