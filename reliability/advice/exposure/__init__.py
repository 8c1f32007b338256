"""Which vehicles were watched, for how many days and km, and which events count."""
