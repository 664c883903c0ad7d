"""The pipeline: ingest, validate, then solve and store horizon after horizon.

`flow` is the Prefect flow, and `server` finds it an API. Importing this package imports neither.
"""
