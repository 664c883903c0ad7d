"""Raw rows to valid rows. It reads the database, and changes nothing in it."""
