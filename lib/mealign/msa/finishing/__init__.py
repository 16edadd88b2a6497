"""What is made of a finished alignment: its codons, its masks, and the table of its columns."""
