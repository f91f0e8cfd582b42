"""From a kernel or from distances to coordinates, which most methods end in."""
