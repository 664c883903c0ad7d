"""A synthetic mill that knows the truth, a desk that tells DAX with slips, and a judge of each run.

To play many days: `python -m tests.flows.pipeline.simulated_mill --days 1000`.
"""
