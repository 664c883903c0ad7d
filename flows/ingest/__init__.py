"""Files to raw tables: every cell as text, stored before anything is made of it."""
