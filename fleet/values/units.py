"""Units of distance."""

KM_PER_MILE = 1.609344
