"""Questions put to a sample and its fit: goodness of fit, trend, and estimates that assume no family."""
