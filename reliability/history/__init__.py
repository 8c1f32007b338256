"""Records to arrays, in a fixed number of queries. It knows nothing of the analysis."""
