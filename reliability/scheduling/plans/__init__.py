"""Draft plans and the published schedule: the records that go in, and the visits that come out."""
