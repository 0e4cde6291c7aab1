"""One cell's text as a value: words, numbers, times and days of the week."""
