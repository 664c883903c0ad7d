"""Playing a plan through days on which each part of a trip takes longer or shorter than stated.

`delays` draws the days, `gates` says when a truck is late, `play` is the compiled simulation, and
`forecasting` turns a plan into its arrays and sums up the outcome.
"""
