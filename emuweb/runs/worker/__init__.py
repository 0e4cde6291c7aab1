"""What happens between a run being claimed and its plan being stored."""
