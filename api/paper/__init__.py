"""The report of `heisenrho paper`. published.json holds the values of the paper, only to compare against."""
