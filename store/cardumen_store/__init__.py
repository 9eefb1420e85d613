"""The database: its tables, and every query and change of a job's state."""
