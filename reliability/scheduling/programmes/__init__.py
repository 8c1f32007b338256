"""Approving a programme, entering today's, starting one on its day, and going back."""
