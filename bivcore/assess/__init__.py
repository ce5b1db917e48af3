"""From a result to answers: predictions, goodness of fit, model comparison and sensitivity."""
