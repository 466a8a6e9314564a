"""Label files: reading them, and joining them to the samples."""
