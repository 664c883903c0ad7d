"""Windows of the reference model: a few shifts around one time are free, and all other trips stay."""
