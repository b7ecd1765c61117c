"""What is done to the best schedule once the search is over, at no cost."""
