"""What plans, runs, days, disruptions and studies share: their tables, which refer to each other, and storing plans."""
