"""The compiled search core: path generation, the relaxation that proves the bound, and rounding."""
