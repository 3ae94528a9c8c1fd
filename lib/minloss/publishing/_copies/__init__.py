"""The notebooks for readers, and the buttons that launch them."""
