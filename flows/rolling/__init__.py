"""Planning horizon after horizon on top of the stored plan and of what has happened. It needs no Prefect."""
