"""The tabs and panels of the larger pages."""
