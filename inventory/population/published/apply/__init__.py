"""Applies a reading: each herd once for each place and year. It knows no publisher and no word."""
