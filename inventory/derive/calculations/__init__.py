"""Each kind's `compute`, in the module that its declaration names."""
