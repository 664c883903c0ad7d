"""What the data looks like: Pandera models for inputs and results, and the SQL migrations."""
