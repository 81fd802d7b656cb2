"""The user's own factors."""
