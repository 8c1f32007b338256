"""Randomised trials: offering one, drawing its pairs, and following it to a verdict."""
