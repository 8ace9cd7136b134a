"""Signs that frames are not one uniform fluid in the right box."""
