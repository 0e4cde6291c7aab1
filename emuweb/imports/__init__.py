"""Files into the stored data: read, preview, and load whole or not at all."""
