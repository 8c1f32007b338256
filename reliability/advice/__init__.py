"""From a depot's history, as arrays, to results. Nothing here reads or writes the database."""
