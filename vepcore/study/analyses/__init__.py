"""What each analysis contributes to a study. The registry names these classes."""
