"""The railway: stations, depots, the lines between them, and the rules and costs that hold on it."""
