"""What may be said after the lasso: intervals, p-values, and lists with a bound on their errors."""
