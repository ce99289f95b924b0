"""Ways to price. Each says which products and markets it serves."""
