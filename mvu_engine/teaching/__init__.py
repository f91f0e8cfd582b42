"""What only illustrates: small optimisers, the survey's formulas as printed, trials, examples."""
