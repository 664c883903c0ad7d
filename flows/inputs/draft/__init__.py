"""A first dax.toml, inferred from a plant's own exports."""
