"""What-if studies: the same plant planned under several sets of changes, and compared with proof.

`file` reads the scenario file, `study` makes a problem of each scenario, `flow` solves them on the `local`
cores or a Dask `cluster`, `proof` compares each with the base, and `results` and `page` write it all down.
"""
