"""What a refusal offers: guesses at the keys that an entry lacks, each of them tried first."""
