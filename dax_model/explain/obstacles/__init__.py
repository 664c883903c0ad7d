"""What keeps a load out of the plan, in a sentence. Each module has one group of rules."""
