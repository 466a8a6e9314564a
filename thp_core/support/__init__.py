"""What every stage uses: errors, wording, escaping, paths, caches, threads and progress."""
