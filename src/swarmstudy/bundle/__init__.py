"""`swarmstudy bundle` and `swarmstudy verify`: a study as one zip file that can be checked."""
