"""The methods, one file each or a close family, and the driver that runs them."""
