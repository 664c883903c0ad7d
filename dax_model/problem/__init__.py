"""Plain data: the plant, the settings, trips and results, with their times, errors and wording."""
