"""Creating, correcting, voiding and merging records, under the rules that every way in shares."""
