"""Photos and documents. Whoever may see a record may see its files, and nobody else."""
