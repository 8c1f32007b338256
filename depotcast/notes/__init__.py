"""Tells people what needs them, by e-mail and in the site. No other app imports it."""
