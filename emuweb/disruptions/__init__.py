"""What a dispatcher does when a day goes wrong: reports, ways out, re-plans and remedies."""
