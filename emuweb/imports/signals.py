from django.dispatch import Signal

# A daily order has been loaded, and the user wants its chains as a manual plan: date, name, content, user.
# The receiver returns the plan's id, or raises InputError or Conflict.
chains_ordered = Signal()

# The user wants the order's day planned with the order's units: date, pins, user.
# The receiver returns the run's id and the trains that could not be pinned, or raises InputError or Conflict.
units_ordered = Signal()

# A receiver returns whether it might refuse an edit just now. A preview then rehearses its load.
edits_guarded = Signal()
