"""From an excess entropy to the absolute one, which thermodynamic tables list."""
