"""What can be wrong with a case whose values have been read, with a file for each subject."""
