"""What the methods are built from: coordinates, optimisers, proposals and weights."""
