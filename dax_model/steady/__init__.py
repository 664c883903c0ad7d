"""The search for the plan that keeps the most minutes on days with delays.

It anneals over the plain search's plan, whose tests say where a trip fits. A step goes through three
stages, and most steps end in the first:

1. `moves` proposes new routes for a few shifts, and `routes` estimates their worth with the lines left out.
2. `placing` gives each trip of those routes a start and a line.
3. `replay` plays the trips that the change touches or delays, on one block of days after another.
"""
