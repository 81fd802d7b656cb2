"""Carries an inventory's last year into the future, with and without measures."""
