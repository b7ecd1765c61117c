"""The other shapes, each built side by side with its witness."""
