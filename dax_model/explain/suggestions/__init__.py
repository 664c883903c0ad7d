"""Small changes to the inputs that would let a load in. Each module has one group of rules."""
