"""From intervals to visits on a calendar. It needs no Django."""
