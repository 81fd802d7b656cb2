"""What is taken where the user, or a table, is silent."""
