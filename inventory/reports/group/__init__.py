"""A group of farms for its adviser, its buyer and each of its farmers."""
