"""Points whose energy also depends on the angles between their bonds."""
