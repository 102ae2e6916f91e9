"""What a run has to do. Making a plan reads the output folder and changes nothing."""
