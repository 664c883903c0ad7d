"""Other people's databases, reached through SQLAlchemy in a child process.

Ending that process is the one time limit that every driver keeps. No error of a driver leaves it, except
as a sentence without the password. This package imports little, so that the child starts soon.
"""
