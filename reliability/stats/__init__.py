"""Statistics on NumPy and SciPy alone: arrays in, frozen dataclasses out.

Each public function gives its formula, its source and an example that the tests run. A source named
by author and year alone is listed in full in docs/methods.md#sources.
"""
