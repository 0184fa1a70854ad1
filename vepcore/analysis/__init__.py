"""What the analyses share: their interface, and the steps of counting and decomposing."""
