from django.db import models


class Worker(models.Model):
    """The last sign of life from one worker process."""

    name = models.CharField(max_length=300, primary_key=True)
    queue = models.CharField(max_length=20)
    seen = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
