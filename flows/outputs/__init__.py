"""Showing: the page and the exports, both made from one `view` of the stored plan, and the terminal."""
