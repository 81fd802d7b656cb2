"""What countries count and report, to hold a result against."""
