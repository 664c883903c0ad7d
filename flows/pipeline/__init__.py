"""Planning: the stages of a run, with the stored timeline, plan, changes and alerts.

`flow` is the Prefect flow, and `server` finds it an API. Importing this package imports neither.
"""
