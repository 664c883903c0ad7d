"""Running the methods side by side, and keeping the best checked plan and the best bound."""
