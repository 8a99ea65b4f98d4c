"""What users run: cases, rigs, studies, result files, views and the command line."""
