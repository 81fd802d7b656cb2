"""Text in any script: its `fonts`, `direction` and `shaping`, and how a PDF holds it."""
