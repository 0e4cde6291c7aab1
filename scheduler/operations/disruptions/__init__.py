"""What a dispatcher reports, and what that does to the scenario and to the plan in force."""
