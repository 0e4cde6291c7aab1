"""The default method, which steers the compiled core."""
