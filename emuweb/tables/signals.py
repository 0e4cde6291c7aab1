"""How apps higher up keep in step with a row that is edited alone. Both are sent inside the transaction."""

from django.dispatch import Signal

row_saved = Signal()  # row, before (its values, or None if it is new), user
row_deleting = Signal()  # row; a receiver returns phrases that name what still uses it
