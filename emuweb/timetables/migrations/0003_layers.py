import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("timetables", "0002_working_depot"),
    ]

    operations = [
        migrations.CreateModel(
            name="NewName",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=100)),
                ("old", models.CharField(max_length=100)),
                ("new", models.CharField(max_length=100)),
                ("last_version", models.BigIntegerField()),
            ],
            options={
                "ordering": ("pk",),
            },
        ),
        migrations.RemoveConstraint(
            model_name="timetable",
            name="one_timetable_in_force",
        ),
        migrations.AddField(
            model_name="timetable",
            name="amendments",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="timetable",
            name="base",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="timetables.timetable"
            ),
        ),
        migrations.AddField(
            model_name="timetable",
            name="cause",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="timetables.timetable"
            ),
        ),
        migrations.AddField(
            model_name="timetable",
            name="displaced_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="displaced",
                to="timetables.timetable",
            ),
        ),
        migrations.AddField(
            model_name="timetable",
            name="follows",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="timetable",
            name="ordered",
            field=models.BooleanField(
                default=False, help_text="It is the daily order, laid over the date's timetable."
            ),
        ),
        migrations.AddField(
            model_name="timetable",
            name="replaces",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="timetables.timetable"
            ),
        ),
        migrations.AddConstraint(
            model_name="timetable",
            constraint=models.UniqueConstraint(
                condition=models.Q(("in_force", True)),
                fields=("date", "daily", "ordered"),
                name="one_timetable_in_force",
            ),
        ),
    ]
