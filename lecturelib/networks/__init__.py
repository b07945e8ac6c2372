"""Open and closed product-form networks."""
