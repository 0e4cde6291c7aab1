"""The trainsets: their types and limits, where each stands, and what each has run."""
