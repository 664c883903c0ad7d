"""Taking in: from a plant's files to its current inputs, by ingesting, validating and merging."""
