import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("by", models.CharField(blank=True, max_length=150)),
                ("title", models.TextField(help_text="The files' names.")),
                ("choices", models.JSONField(default=dict)),
                ("loaded_at", models.DateTimeField(null=True)),
                ("date", models.DateField(help_text="The date that it was loaded for.", null=True)),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="ColumnMapping",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("table", models.CharField(max_length=30)),
                ("heading", models.CharField(max_length=100)),
                ("column", models.CharField(blank=True, help_text="Blank: the column is left out.", max_length=30)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("table", "heading"), name="one_meaning_a_heading")],
            },
        ),
        migrations.CreateModel(
            name="UploadedFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("pasted", models.BooleanField(default=False)),
                ("content", models.BinaryField()),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="files", to="imports.upload"
                    ),
                ),
            ],
            options={
                "ordering": ("pk",),
            },
        ),
    ]
