"""Many farms at once: each as it would be alone, and the benchmark of them all."""
