"""The stock of spares that lasts a period."""
