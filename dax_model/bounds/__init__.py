"""Upper bounds that need no solver."""
