"""Rates, curves, trends and forecasts of failures."""
