"""One cell at a time: text, names, numbers and times as people write them."""
