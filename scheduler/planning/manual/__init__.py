"""What a plan that people made leaves unsaid: its units, and its empty runs."""
