"""The live board. It only reads the published plan and adds to the journal; runs do all the planning."""
