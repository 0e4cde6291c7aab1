"""Serving, workers, health and backups."""
