"""Reports over any dates, summed from what each closed day ran."""
