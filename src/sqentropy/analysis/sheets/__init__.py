"""Sample sheets, which list many files to analyse."""
