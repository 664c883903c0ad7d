"""`dax serve`: a Prefect server with its UI, and a scheduled deployment for each plant."""
