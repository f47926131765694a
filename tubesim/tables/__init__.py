"""Reading and writing users' tables, whatever their columns are for."""
