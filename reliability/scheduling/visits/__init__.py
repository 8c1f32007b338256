"""Published visits: what is due, what was done, and the ways to take the schedule away."""
