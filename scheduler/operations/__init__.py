"""The dispatcher's work on a plan: disruptions, recovery, orders, hand edits and closing a day."""
