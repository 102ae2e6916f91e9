"""Call an algorithm that was written for a plain function, by the names of its arguments."""
