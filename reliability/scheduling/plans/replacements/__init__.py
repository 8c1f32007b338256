"""Puts the replacements by age on a plan, once its inspections are placed."""
