from django.dispatch import Signal

# A daily order has been loaded, and the user wants its chains as a manual plan: date, name, content, user.
# The receiver returns the plan's id, or raises InputError or Conflict.
chains_ordered = Signal()
