"""Checks of a finished fit: residuals, profiles, curvature and resampling."""

# The number of data sets in a bootstrap or a simulation: judgements. They stand here, where no solver is loaded
# to read them.
USUAL_COUNT, LEAST_COUNT, MOST_COUNT = 1000, 20, 100_000
