"""Which interval to adopt, on what basis, and why."""
