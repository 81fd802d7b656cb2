"""The emission factors of one animal: what each method gives, and which the inventory takes."""
