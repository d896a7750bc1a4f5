"""Materials: their description, and the stress update at one point."""
