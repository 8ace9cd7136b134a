"""From frames of atoms to rigid molecules: their kinds, shapes, places and orientations."""
