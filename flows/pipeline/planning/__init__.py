"""Planning in the database: what `dax_model.replanning` starts from, and storing what it gives."""
