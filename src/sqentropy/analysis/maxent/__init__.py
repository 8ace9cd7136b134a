"""Gives frames and tables to the maximum-entropy model, and reports what it finds."""
