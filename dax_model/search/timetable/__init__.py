"""The timetable of a shift: its break, its cleanouts and the state of its truck (rules 9 to 11).

Only trips are stored, and the pauses follow from them. A search holds a state that it does not look into,
and asks this package. Import from the modules, since the cache of machine code does not follow a package.
"""
