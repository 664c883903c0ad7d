"""What a plan leaves free, and the starts that this leaves to one more load."""
