"""The study file: its schema, loading, checking and templates."""
