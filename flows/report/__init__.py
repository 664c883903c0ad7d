"""The stored plan for people: the page and the exports, both made from one `view`."""
