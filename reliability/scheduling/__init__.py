"""From intervals to a published schedule, and the visits that work it off."""
