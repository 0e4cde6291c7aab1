from django.dispatch import Signal

day_closed = Signal()  # closing. It is sent inside the transaction that closes the day.
