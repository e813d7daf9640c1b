"""Working with no network: the page that a phone keeps, the lists that go with it, and its queue."""
