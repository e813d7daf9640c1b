"""What differs between the databases: the size of query that SQLite takes, and how each says that it is away."""
