"""What a recording holds, and which analysis fits it."""
